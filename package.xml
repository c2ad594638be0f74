<?xml version="1.0" encoding="UTF-8" standalone="no" ?>
<package format="1" xmlns="https://wiki.freecad.org/Package_Metadata">
  <name>FlankMap</name>
  <description>Exact spline and gear models, with measured deviations coloured on the part.</description>
  <version>0.6.0</version>
  <date>2026-12-21</date>
  <maintainer email="maintainers@flankmap.invalid">FlankMap maintainers</maintainer>
  <license file="LICENSE">LGPL-2.1-or-later</license>
  <url type="repository" branch="main">https://flankmap.invalid/FlankMap</url>
  <icon>icons/flankmap.svg</icon>
  <freecadmin>0.20.0</freecadmin>
  <pythonmin>3.11</pythonmin>
  <content>
    <workbench>
      <name>FlankMap</name>
      <classname>FlankMapWorkbench</classname>
      <subdirectory>./</subdirectory>
      <depend type="python" version_gte="1.24">numpy</depend>
      <depend type="python" version_gte="1.10">scipy</depend>
      <depend type="python">matplotlib</depend>
      <tag>gear</tag>
      <tag>spline</tag>
      <tag>inspection</tag>
      <tag>metrology</tag>
    </workbench>
  </content>
</package>
