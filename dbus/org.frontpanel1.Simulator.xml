<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<!-- SPDX-License-Identifier: MIT OR Apache-2.0 -->
<node>
  <!--
    org.frontpanel1.Simulator:

    The software chip behind a panel, on the panel's object, when the daemon simulates.
  -->
  <interface name="org.frontpanel1.Simulator">
    <!--
      SetKey:
      Closes or opens the contact of one of Keys. It is debounced like a real one, so keep it down
      for 40 ms or more.
    -->
    <method name="SetKey">
      <arg name="key" type="s" direction="in"/>
      <arg name="down" type="b" direction="in"/>
    </method>

    <!--
      ReadChip:
      What has reached the chip over its pins: a word per scanned GRID (bit n is SEG n+1), the
      brightness (0 is off) and the scan mode.
    -->
    <method name="ReadChip">
      <arg name="grids" type="aq" direction="out"/>
      <arg name="brightness" type="u" direction="out"/>
      <arg name="scan_mode" type="s" direction="out"/>
    </method>
  </interface>
</node>
