/* A panic aborts, so nothing unwinds, and the tables for that would add a tenth to each program. */
SECTIONS { /DISCARD/ : { *(.eh_frame) *(.gcc_except_table*) } } INSERT AFTER .text;
