<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<!-- SPDX-License-Identifier: MIT OR Apache-2.0 -->
<node>
  <!--
    org.frontpanel1.Panel:

    One LED-and-key panel, at /org/frontpanel1/panels/NAME on the bus name org.frontpanel1.
    /org/frontpanel1 is an org.freedesktop.DBus.ObjectManager that lists the panels. A starting
    daemon announces each with InterfacesAdded.

    Layers and grabs outlive a restart of the daemon, in their order, and their timeouts run on. A
    call that fails with NoReply or ServiceUnknown has met a restart, and may be made again.

    One connection's calls and property writes take effect in the order sent. They succeed while
    the chip is missing. Names of modes, indicators and keys ignore letter case.

    Errors are org.freedesktop.DBus.Error.InvalidArgs, .LimitsExceeded and .AccessDenied. The
    message names the value and what is allowed. A refused call changes nothing.

    Limits: 4096 bytes of text, 255 bytes of id, 128 items in an array, 32 options, and 64 layers
    per user and panel.

    On the system bus anyone may read properties and hear broadcast keys. Only root and the group
    frontpanel may call these methods or write properties.
  -->
  <interface name="org.frontpanel1.Panel">
    <!--
      SetText:
      Sets the text of the base: what shows when no layer covers it. The base stays when the
      caller leaves. Mode clock becomes text.
    -->
    <method name="SetText">
      <arg name="text" type="s" direction="in"/>
    </method>

    <!--
      SetSegments:
      Sets a mask per digit in place of the base text. Bit 0 is segment a; the dot follows the last
      segment (bit 7, or 14). Bit 15 lights the colon after that digit, if it has one. Digits left out
      are dark. Mode clock becomes text.
    -->
    <method name="SetSegments">
      <arg name="digits" type="aq" direction="in"/>
    </method>

    <!-- SetBrightness: 0 is dark, 1 is the chip's dimmest step, and 8 is its brightest safe step. -->
    <method name="SetBrightness">
      <arg name="level" type="u" direction="in"/>
    </method>

    <!-- StepBrightness: Adds to the base brightness, and stops at 0 and 8. -->
    <method name="StepBrightness">
      <arg name="delta" type="i" direction="in"/>
    </method>

    <!-- SetMode: text or clock; off and test (every LED) also override layers. -->
    <method name="SetMode">
      <arg name="mode" type="s" direction="in"/>
    </method>

    <!--
      SetScanMode:
      Sets the datasheet's display mode, one of ScanModes. Digits and indicators that it does not
      scan drop out.
    -->
    <method name="SetScanMode">
      <arg name="mode" type="s" direction="in"/>
    </method>

    <!-- SetIndicator: Sets one of Indicators to on, off or blink. -->
    <method name="SetIndicator">
      <arg name="name" type="s" direction="in"/>
      <arg name="state" type="s" direction="in"/>
    </method>

    <!--
      Show:
      Creates or replaces a layer. Ids are per Unix user, and not empty.

      The highest priority is visible. Among equals the newest layer wins, and an update keeps its
      place. An update whose text differs only in its numbers, or not at all, also keeps its place
      in the scroll.

      A layer ends with Hide, or at its timeout, which each Show restarts. One that has none of
      timeout_ms, once and persist also ends when the connection that last showed it goes away.

      Any integer type is accepted where the value fits. An unknown option is an error.
        priority          i   Default 0.
        timeout_ms        u   1 or more.
        persist           b   The layer stays until it is hidden.
        once              b   The layer ends when its text has scrolled through, or at timeout_ms
                              if that is later. Text that fits counts as 2 s. A layer that stays
                              covered for that long ends unseen, and one that is covered midway starts
                              over one time.
        cover             b   Default true. If false, the layer only lights its indicators, and is
                              never the visible layer.
        over_clock        b   The layer covers only while Mode is clock.
        keep_stronger     b   An earlier layer of this id is kept if it has a higher priority,
                              would last longer, or differs in cover. The new layer is then listed
                              as ID~2, ID~3 and so on. Hide with ID removes them all. At the limit of
                              layers, the one of them that would time out first gives way, be it
                              the new one.
        align             s   left (default), right or center.
        overflow          s   scroll (default), or round: numbers lose decimals, rounded half away
                              from zero, until the text fits. If it still does not, it scrolls whole.
        blink             b   Once a second.
        scroll_ms         u   The step for text longer than the panel. By default the panel's
                              scroll_ms, and never under 20. With 0 the text is cut off.
        brightness        u   Holds while this layer is visible, by night too.
        max_brightness    u   While the layer exists, visible or not, the panel is no brighter than
                              this, unless the visible layer has its own brightness. 0 is dark.
        dismiss           b   While the layer is visible, a press of any key ends it. Nobody else
                              hears that key.
        indicators        as  Lit while the layer exists, visible or not.
        blink_indicators  as  Like indicators, but blinking.
        dark_indicators   as  Dark while the layer exists, unless a higher layer names them.
        segments          aq  In place of text, as for SetSegments.
        grids             aq  In place of everything: a raw word per GRID, in which bit n is SEG n+1.

      Wait for the reply: the bus cannot name the user of a connection that has closed, so a first
      Show, Hide, Popup or Clear from one is refused.
    -->
    <method name="Show">
      <arg name="id" type="s" direction="in"/>
      <arg name="text" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
    </method>

    <!-- Hide: Removes one of this user's layers. An unknown id is no error. -->
    <method name="Hide">
      <arg name="id" type="s" direction="in"/>
    </method>

    <!--
      Clear:
      Removes this user's layers, pop-ups and questions; from root, everybody's. An Ask that it
      removes returns an empty key.
    -->
    <method name="Clear"/>

    <!--
      Popup:
      Shows a layer at priority 30 that outlasts its caller. With a timeout_ms of 0 it shows for 2 s,
      or scrolls through once. It replaces this user's earlier pop-up, and nothing else. Its id is
      (popup).
    -->
    <method name="Popup">
      <arg name="text" type="s" direction="in"/>
      <arg name="timeout_ms" type="u" direction="in"/>
    </method>

    <!--
      Ask:
      Shows a layer at priority 60, and returns the first of these keys (none: any) that is pressed
      while it is visible. Nobody else hears any event of that key. At timeout_ms the key is empty;
      0 means no timeout. Your D-Bus library's own timeout must be longer.

      With an empty text it covers nothing, and takes keys as a grab would whose process has this
      layer. The question ends when its caller leaves, and the caller's later calls do not wait for
      it. It does not outlive the daemon: the call then fails with NoReply, and may be made again.
      A panel without keys refuses it. Its id is (question), with ~2 and so on for a user's further ones.
    -->
    <method name="Ask">
      <arg name="text" type="s" direction="in"/>
      <arg name="keys" type="as" direction="in"/>
      <arg name="timeout_ms" type="u" direction="in"/>
      <arg name="key" type="s" direction="out"/>
    </method>

    <!--
      Measure:
      Tells whether a text fits this panel without scrolling. If it does not, scroll_ms is how long
      one pass takes at the panel's scroll_ms. During a flood of over 64 kB of text, the answer for a
      text of over 32 bytes is an estimate, in which each character takes one digit.
    -->
    <method name="Measure">
      <arg name="text" type="s" direction="in"/>
      <arg name="fits" type="b" direction="out"/>
      <arg name="scroll_ms" type="u" direction="out"/>
    </method>

    <!--
      GrabKeys:
      Sends the events of these keys (none: all) to the caller alone, neither broadcast nor to the
      input device, until ReleaseKeys or the caller leaves. It replaces the caller's earlier grab.

      A key goes first to the visible layer, if that has dismiss or is an Ask that names the key.
      Among the grabs that name a key, the one whose process has the highest of Layers gets it. A
      process with no layer counts as having one of priority 0 that is as old as its grab. Within
      one process the newest grab wins.

      If a key changes hands while it is down, whoever saw its press gets a release at once, and
      nobody hears more of it until it is pressed again.
    -->
    <method name="GrabKeys">
      <arg name="keys" type="as" direction="in"/>
    </method>

    <!-- ReleaseKeys: Ends the caller's grab, if it has one. -->
    <method name="ReleaseKeys"/>

    <!--
      KeyEvent:
      action is press, release, click (follows a release that came before hold), hold (once, after
      600 ms by default) or repeat (every 100 ms after that). Whoever saw a press gets its release.
      time_usec is on CLOCK_MONOTONIC.
    -->
    <signal name="KeyEvent">
      <arg name="key" type="s"/>
      <arg name="action" type="s"/>
      <arg name="time_usec" type="t"/>
    </signal>

    <!-- BoardChanged: A reload or a new scan mode has changed the digits, indicators or keys. -->
    <signal name="BoardChanged"/>

    <!--
      Every property announces its changes. After a signal there is a pause of 25 ms, and 4 ms more
      for each kB of it. The changes within that pause share the next signal.
    -->

    <!-- Chip: Such as tm1628. -->
    <property name="Chip" type="s" access="read"/>
    <!-- Board: A built-in board's name, a file's path, or inline. -->
    <property name="Board" type="s" access="read"/>
    <!-- Digits: How many the scan mode reaches. -->
    <property name="Digits" type="u" access="read"/>
    <!-- DigitSegments: 7 or 14. -->
    <property name="DigitSegments" type="u" access="read"/>
    <!-- Dots: Whether each digit has a dot. -->
    <property name="Dots" type="ab" access="read"/>
    <!-- Text: The base text; empty after SetSegments. Writing it is SetText. -->
    <property name="Text" type="s" access="readwrite"/>
    <!-- Brightness: The base brightness. Writing it is SetBrightness. -->
    <property name="Brightness" type="u" access="readwrite"/>
    <!-- MaxBrightness: The highest brightness. -->
    <property name="MaxBrightness" type="u" access="read"/>
    <!-- Mode: Writing it is SetMode. -->
    <property name="Mode" type="s" access="readwrite"/>
    <!-- ScanMode: GRIDs x SEGs, such as 7x10. Writing it is SetScanMode. -->
    <property name="ScanMode" type="s" access="readwrite"/>
    <!-- ScanModes: Those that the chip has. -->
    <property name="ScanModes" type="as" access="read"/>
    <!-- Indicators: Each name and its state. The top layer that names one overrides the base. -->
    <property name="Indicators" type="a{ss}" access="read"/>
    <!-- Keys: The board's keys. -->
    <property name="Keys" type="as" access="read"/>
    <!-- PressedKeys: The keys that are down, grabbed or not. -->
    <property name="PressedKeys" type="as" access="read"/>
    <!-- Online: False while the GPIO lines are out of reach or, on a board with keys, the chip is. -->
    <property name="Online" type="b" access="read"/>
    <!--
      Problem:
      Why the panel is offline, or what falls short while it is online: a kind, and a message that
      says what to do. Both are empty if all is well. More kinds may come.
        no-answer       The chip is not heard.
        unacknowledged  The same, but some chips of its kind are never heard, so it may be working.
        no-pull-up      The data line stays low.
        no-keys         The display works, but its keys cannot be read.
        waiting         A line or a device is not there yet, or has yet to be tried.
        unavailable     A line or a device cannot be had.
    -->
    <property name="Problem" type="(ss)" access="read"/>
    <!-- ShownMode: Mode, if that is text or clock; otherwise the one of those that came before. -->
    <property name="ShownMode" type="s" access="read"/>
    <!-- VisibleText: The whole text of what is visible; empty for segments, grids, off and test. -->
    <property name="VisibleText" type="s" access="read"/>
    <!-- VisibleLayer: The visible layer's id; empty for the base. -->
    <property name="VisibleLayer" type="s" access="read"/>
    <!-- VisibleBrightness: The brightness now. -->
    <property name="VisibleBrightness" type="u" access="read"/>
    <!-- Darkness: Why the digits are dark even if the chip works, with the id and the uid of the layer
         that causes it, if one does. The reason is mode-off, brightness (the base's is 0), night,
         layer-limit (a layer's brightness or max_brightness is 0), empty-text, or empty while they are lit. -->
    <property name="Darkness" type="(ssu)" access="read"/>
    <!-- Segments: What each digit shows now, as for SetSegments but without bit 15; 0 while dark. -->
    <property name="Segments" type="aq" access="read"/>
    <!-- Colons: For each, how many digits precede it and whether it is lit now. -->
    <property name="Colons" type="a(ub)" access="read"/>
    <!-- LitIndicators: Those that are lit now. -->
    <property name="LitIndicators" type="as" access="read"/>
    <!-- Grabs: The uid and the keys (none: all) of each, in the order in which they are offered a key. -->
    <property name="Grabs" type="a(uas)" access="read"/>
    <!-- GrabPids: The process of each of Grabs; 0 if the bus cannot tell. -->
    <property name="GrabPids" type="au" access="read"/>
    <!--
      KeyRecipients:
      Each key that is not broadcast now, with the uid and the process that would get it, and the id
      of the layer that it would answer or dismiss. That id is empty for a grab.
    -->
    <property name="KeyRecipients" type="a(suus)" access="read"/>
    <!-- LayerPids: The process that last showed each of Layers; 0 once that has left the bus. -->
    <property name="LayerPids" type="au" access="read"/>
    <!-- Layers: Id, uid, text and priority of each; top first. -->
    <property name="Layers" type="a(susi)" access="read"/>
  </interface>
</node>
