"""The published agent model on whole arrays of particles, shared by both peer libraries.

A state maps names to arrays: the parameters, the totals, and `queue_k` for those who leave a
compartment in k days. `draws` supplies what each library does best in its own way.
"""

import math

SCALARS = ("contact", "death", "treatment", "treated", "recovered", "deaths")
STREAMS = ("treated", "recovered", "deaths")


def queue_lengths(settings):
    stages = ("asymptomatic", "presymptomatic", "symptomatic")
    return {
        "exposed": settings["latent_days"],
        **{stage: len(settings[f"{stage}_days"]) - 1 for stage in stages},
        **dict.fromkeys(("recovering", "dying"), math.ceil(settings["treatment_high"])),
    }


def state_names(settings):
    lengths = queue_lengths(settings)
    return [*SCALARS, *(f"{name}_{k + 1}" for name in lengths for k in range(lengths[name]))]


def first_state(settings, uniform):
    """`uniform(low, high)` draws a value for each particle."""
    contact = uniform(settings["contact_low"], settings["contact_high"])
    agents = uniform(settings["first_agents_low"], settings["first_agents_high"] + 1) // 1
    return dict.fromkeys(state_names(settings), 0 * contact) | {
        "contact": contact,
        "death": uniform(settings["death_low"], settings["death_high"]),
        "treatment": 0 * contact + settings["treatment_start"],
        f"exposed_{settings['latent_days']}": agents,
    }


def multinomial(draws, agents, probabilities):
    for index, probability in enumerate(probabilities):
        if probability > 0:
            chance = probability / sum(probabilities[index:])
            part = agents if chance == 1 else draws.binomial(agents, chance)
            agents = agents - part
            yield index, part


def next_day(state, settings, draws):
    new = {
        name: draws.walk(
            state[name], *(settings[f"{name}_{end}"] for end in ("step", "low", "high"))
        )
        for name in ("contact", "death", "treatment")
    }
    leaving, queues = {}, {}
    for name, length in queue_lengths(settings).items():
        leaving[name], *waiting = (state[f"{name}_{k + 1}"] for k in range(length))
        queues[name] = [*waiting, 0 * leaving[name]]

    will_ail = draws.binomial(leaving["exposed"], settings["symptomatic_share"])
    entering = {
        "presymptomatic": will_ail,
        "asymptomatic": leaving["exposed"] - will_ail,
        "symptomatic": draws.binomial(leaving["presymptomatic"], 1 - settings["quarantine_share"]),
    }
    for name, agents in entering.items():
        for stay, part in multinomial(draws, agents, settings[f"{name}_days"]):
            queues[name][stay - 1] = queues[name][stay - 1] + part

    cases, shorter = leaving["symptomatic"], new["treatment"] // 1
    dying = draws.binomial(cases, new["death"])
    for name, agents in (("recovering", cases - dying), ("dying", dying)):
        longer = draws.binomial(agents, new["treatment"] - shorter)
        queues[name] = draws.book(queues[name], shorter, agents - longer, longer)
    new["treated"] = state["treated"] + cases - leaving["recovering"] - leaving["dying"]
    new["recovered"] = state["recovered"] + leaving["recovering"]
    new["deaths"] = state["deaths"] + leaving["dying"]

    chance = new["contact"] * (1 - settings["offspring"][0])
    infecting = draws.binomial(sum(queues["presymptomatic"]), chance) + draws.binomial(
        sum(queues["asymptomatic"]), chance * settings["asymptomatic_infectivity"]
    )
    parts = multinomial(draws, infecting, [0, *settings["offspring"][1:]])
    queues["exposed"][-1] = sum(number * part for number, part in parts)
    return new | {f"{name}_{k + 1}": due for name in queues for k, due in enumerate(queues[name])}


def log_likelihood(state, seen, inverse_errors):
    gaps = zip(STREAMS, seen, inverse_errors, strict=True)
    return -0.5 * sum(((state[name] - value) * scale) ** 2 for name, value, scale in gaps)
