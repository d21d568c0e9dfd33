<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-railgui">
    <comment>railgui project</comment>
    <sub-class-of type="application/json"/>
    <icon name="railgui"/>
    <glob pattern="*.railgui"/>
  </mime-type>
</mime-info>
