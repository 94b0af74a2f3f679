<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-rtscope-run">
    <comment>Rt Scope run</comment>
    <icon name="rtscope"/>
    <glob pattern="*.rtrun"/>
  </mime-type>
</mime-info>
