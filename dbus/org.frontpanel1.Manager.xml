<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<!-- SPDX-License-Identifier: MIT OR Apache-2.0 -->
<node>
  <!--
    org.frontpanel1.Manager:

    The daemon itself, at /org/frontpanel1. On the system bus only root may call it.
  -->
  <interface name="org.frontpanel1.Manager">
    <!--
      Reload:
      Reads the config again, as SIGHUP does, and returns once it is in force. If the daemon
      refuses it, the error org.freedesktop.DBus.Error.Failed says why, and nothing has changed.
    -->
    <method name="Reload"/>
  </interface>
</node>
