/*
 * The kernel maps a program in blocks of 64 kB. Each line here gathers code that the daemon or the
 * services seldom or never run, so that it shares no block with the code that they do run.
 */
SECTIONS { .text.cold : {
    *(.text.*frontpanel_setup* .text.*toml_edit* .text.*miniz_oxide* .text.*frontpanel_terminal*)
    *(.text.*backtrace_rs* .text.*gimli* .text.*addr2line* .text.*rustc_demangle*)
    *(.text.*core..fmt..Debug* .text.*help_template*)
    *(.text.*frontpanel_files*board* .text.*frontpanel_files*config*)
    *(.text.*frontpanelctl*commands*)
} } INSERT AFTER .text;
