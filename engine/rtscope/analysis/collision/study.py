"""One season's study, from settings to a run that can be saved, compared and exported."""

from dataclasses import replace

import numpy as np

from rtscope.analysis.collision.ensemble import Ensemble, run_ensemble
from rtscope.analysis.collision.seasons import Season
from rtscope.analysis.collision.stored import FORMAT, StoredStudy
from rtscope.analysis.collision.tables import StudyTables
from rtscope.analysis.collision.wording import headline
from rtscope.errors import SettingsError
from rtscope.models.collision.settings import CollisionSettings
from rtscope.models.collision.transmission import contacts_per_day, transmission_chance
from rtscope.progress import Progress, no_progress
from rtscope.runs.run import Curve, Run

_LONGEST_SEASON_WEEKS = 35


def run_study(
    season: Season,
    settings: CollisionSettings | None = None,
    *,
    threads: int | None = None,
    progress: Progress = no_progress,
) -> Run:
    """Without `settings`, those of the paper with the season's own R0 and week of onset."""
    settings = settings or CollisionSettings(**season.setting_values())
    return _build(run_ensemble(settings, threads, progress), season, settings)


def reselect(run: Run, settings: CollisionSettings) -> Run:
    """The same simulated runs, under settings that differ only in how runs are chosen."""
    stored = StoredStudy.of(run)
    if not settings.same_runs(stored.settings):
        raise SettingsError("These settings change the runs themselves, so run the ensemble again.")
    ensemble = Ensemble(run.arrays["daily"], run.tables["runs"]["first_case_infections"])
    chosen = _build(ensemble, stored.season, settings)
    is_renamed = run.name != _name(stored.season, stored.settings)
    return replace(chosen, name=run.name if is_renamed else chosen.name, notes=run.notes)


def _build(ensemble: Ensemble, season: Season, settings: CollisionSettings) -> Run:
    study = StudyTables(ensemble, season, settings)
    tables = study.all()
    summary = tables["summary"]
    empty = summary["kept"] == 0
    curves = [
        Curve(name, label, "week", f"{name}_mean", f"{name}_low", f"{name}_high", "observed")
        for name, label in zip(summary["model"].tolist(), summary["label"].tolist(), strict=True)
        if name.startswith("model")
    ]
    return Run(
        kind="collision",
        name=_name(season, settings),
        settings=settings.model_dump(mode="json"),
        tables=tables,
        curves=(*curves, Curve("sir", "SIR model", "week", "sir", observed="observed")),
        headline=headline(summary, int(study.took_off.sum()), settings.runs),
        details={
            "collision_format": FORMAT,
            "season": season.to_json(),
            "assumptions": _assumptions(ensemble, season, settings),
            "warnings": [
                *season.notes,
                *_late_peak(season, settings),
                *(
                    f"{label}. {note}"
                    for label, note in zip(
                        summary["label"][empty], summary["note"][empty], strict=True
                    )
                ),
            ],
        },
        arrays={"daily": ensemble.daily},
    )


def _name(season: Season, settings: CollisionSettings) -> str:
    parts = {
        f"Collision box {season.name}": True,
        f"R0 {settings.r0:g}": settings.r0 != season.r0,
        "encounters once": settings.contact_rule == "once",
        "took off only": settings.took_off_only,
    }
    return ", ".join(part for part, applies in parts.items() if applies)


def _late_peak(season: Season, settings: CollisionSettings) -> list[str]:
    week = int(np.nan_to_num(season.observed(_LONGEST_SEASON_WEEKS)).argmax())
    advice = f"Reports peak in week {week}, after the runs end. Make them longer (days)."
    return [advice] if week > settings.weeks else []


def _assumptions(ensemble: Ensemble, season: Season, settings: CollisionSettings) -> list[str]:
    weeks = " and ".join(map(str, settings.slow_weeks))
    slowing = f"Speed is at {settings.holiday_speed:.0%} in weeks {weeks}." if weeks else ""
    interval = "the mean" if settings.interval == "mean" else "the runs kept"
    return [
        f"Reports: {season.source}. Week 0, the onset, begins on {season.onset}. {slowing}".strip(),
        f"R0 is {settings.r0:g}: a contact infects with probability "
        f"{transmission_chance(settings):.3g}, at a measured {contacts_per_day(settings):.2f} "
        f"contacts a day. The first case infected {np.mean(ensemble.first_case_infections):.2f} "
        "on average.",
        f"Bands are 95% intervals of {interval}. Model 4 is chosen on the reported peak, so it is "
        "a fit in hindsight.",
    ]
