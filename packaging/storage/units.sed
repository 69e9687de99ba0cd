# Turns the package's units into those for CoreELEC and LibreELEC.
s|/usr/bin/frontpanel|/storage/frontpanel/bin/frontpanel|g
s|/etc/frontpanel|/storage/.config/frontpanel|g
# There is no way to add a user, no man, and no seccomp. Old vendor kernels may lack the namespaces.
/^#/d
/^User=/d
/^Documentation=/d
/^SystemCall/d
/^Restrict/d
/^LockPersonality=/d
/^MemoryDenyWriteExecute=/d
/^PrivateIPC=/d
/^PrivateNetwork=/d
/^ProcSubset=/d
/^ProtectHostname=/d
/^ProtectProc=/d
/^RemoveIPC=/d
# /var is in memory there.
/^ExecStartPre=.*var.lib/d
s|/var/lib/frontpanel|/storage/frontpanel/state|
s|^Wants=modprobe@uinput.service|& frontpanel-bus-policy.service|
# Commands find frontpanelctl.
s|^\[Service\]|&\nEnvironment=PATH=/usr/bin:/usr/sbin:/bin:/sbin:/storage/frontpanel/bin|
