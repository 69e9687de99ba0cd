<?xml version="1.0" encoding="UTF-8"?>
<settings version="1">
  <section id="service.frontpanel">
    <category id="display" label="30001" help="30002">
      <group id="1">
        <setting id="on" type="boolean" label="30003" help="30004">
          <level>0</level>
          <default>true</default>
          <control type="toggle"/>
        </setting>
        <setting id="brightness" type="integer" label="30005" help="30006">
          <level>0</level>
          <default>4</default>
          <constraints><minimum>0</minimum><step>1</step><maximum>8</maximum></constraints>
          <control type="slider" format="integer"><popup>false</popup></control>
        </setting>
        <setting id="night" type="boolean" label="30007" help="30008">
          <level>0</level>
          <default>false</default>
          <control type="toggle"/>
        </setting>
        <setting id="night_from" type="time" label="30009" help="30010">
          <level>0</level>
          <default>22:00</default>
          <dependencies><dependency type="enable" setting="night">true</dependency></dependencies>
          <control type="button" format="time"><heading>30009</heading></control>
        </setting>
        <setting id="night_to" type="time" label="30011" help="30012">
          <level>0</level>
          <default>07:00</default>
          <dependencies><dependency type="enable" setting="night">true</dependency></dependencies>
          <control type="button" format="time"><heading>30011</heading></control>
        </setting>
        <setting id="night_brightness" type="integer" label="30013" help="30014">
          <level>0</level>
          <default>1</default>
          <constraints><minimum>0</minimum><step>1</step><maximum>8</maximum></constraints>
          <dependencies><dependency type="enable" setting="night">true</dependency></dependencies>
          <control type="slider" format="integer"><popup>false</popup></control>
        </setting>
        <setting id="video_brightness" type="integer" label="30015" help="30016">
          <level>0</level>
          <default>8</default>
          <constraints><minimum>0</minimum><step>1</step><maximum>8</maximum></constraints>
          <control type="slider" format="integer"><popup>false</popup></control>
        </setting>
        <setting id="idle_brightness" type="integer" label="30017" help="30018">
          <level>0</level>
          <default>8</default>
          <constraints><minimum>0</minimum><step>1</step><maximum>8</maximum></constraints>
          <control type="slider" format="integer"><popup>false</popup></control>
        </setting>
      </group>
    </category>
    <category id="clock" label="30019" help="30020">
      <group id="1">
        <setting id="twelve_hours" type="boolean" label="30021" help="30022">
          <level>0</level>
          <default>false</default>
          <control type="toggle"/>
        </setting>
        <setting id="steady_colon" type="boolean" label="30023" help="30024">
          <level>0</level>
          <default>false</default>
          <control type="toggle"/>
        </setting>
        <setting id="temperature" type="boolean" label="30025" help="30026">
          <level>0</level>
          <default>true</default>
          <control type="toggle"/>
        </setting>
        <setting id="date" type="boolean" label="30027" help="30028">
          <level>0</level>
          <default>true</default>
          <control type="toggle"/>
        </setting>
        <setting id="month_first" type="boolean" label="30029" help="30030">
          <level>0</level>
          <default>false</default>
          <control type="toggle"/>
        </setting>
        <setting id="icons" type="boolean" label="30031" help="30032">
          <level>0</level>
          <default>true</default>
          <control type="toggle"/>
        </setting>
      </group>
    </category>
    <category id="playing" label="30033" help="30034">
      <group id="1">
        <setting id="title" type="boolean" label="30035" help="30036">
          <level>0</level>
          <default>true</default>
          <control type="toggle"/>
        </setting>
        <setting id="time" type="string" label="30041" help="30042">
          <level>0</level>
          <default>elapsed</default>
          <constraints>
            <options>
              <option label="30037">elapsed</option>
              <option label="30038">remaining</option>
              <option label="30039">total</option>
              <option label="30040">none</option>
            </options>
          </constraints>
          <control type="spinner" format="string"/>
        </setting>
        <setting id="time_seconds" type="integer" label="30045" help="30046">
          <level>0</level>
          <default>0</default>
          <constraints><minimum label="30043">0</minimum><step>5</step><maximum>3600</maximum></constraints>
          <control type="slider" format="integer"><popup>false</popup><formatlabel>30044</formatlabel></control>
        </setting>
      </group>
    </category>
    <category id="help" label="30047" help="30048">
      <group id="1">
        <setting id="status" type="action" label="30049" help="30050">
          <level>0</level>
          <data>NotifyAll(service.frontpanel,status)</data>
          <constraints><allowempty>true</allowempty></constraints>
          <control type="button" format="action"/>
        </setting>
        <setting id="test" type="action" label="30051" help="30052">
          <level>0</level>
          <data>NotifyAll(service.frontpanel,test)</data>
          <constraints><allowempty>true</allowempty></constraints>
          <control type="button" format="action"/>
        </setting>
        <setting id="report" type="action" label="30053" help="30054">
          <level>0</level>
          <data>NotifyAll(service.frontpanel,report)</data>
          <constraints><allowempty>true</allowempty></constraints>
          <control type="button" format="action"/>
        </setting>
        <setting id="set_up" type="action" label="30055" help="30056">
          <level>0</level>
          <data>NotifyAll(service.frontpanel,set_up)</data>
          <constraints><allowempty>true</allowempty></constraints>
          <control type="button" format="action"><close>true</close></control>
        </setting>
        <setting id="has_started" type="boolean">
          <level>4</level>
          <default>false</default>
          <control type="toggle"/>
        </setting>
      </group>
    </category>
  </section>
</settings>
