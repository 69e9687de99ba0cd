<?xml version="1.0" encoding="UTF-8"?>
<addon id="service.frontpanel" name="Front panel" version="@VERSION@" provider-name="frontpanel contributors">
  <requires>
    <import addon="xbmc.python" version="3.0.0"/>
  </requires>
  <extension point="xbmc.service" library="service.py"/>
  <extension point="xbmc.addon.metadata">
    <summary lang="en_GB">The clock, the icons and what is playing on a TV box's front display</summary>
    <description lang="en_GB">Finds the LED display of your TV box, asks before it drives any line, and then shows the time, the temperature, the date and what is playing. It is made for CoreELEC and LibreELEC, where Kodi runs as root.</description>
    <platform>linux</platform>
    <license>MIT OR Apache-2.0</license>
    <assets>
      <icon>resources/icon.png</icon>
    </assets>
  </extension>
</addon>
