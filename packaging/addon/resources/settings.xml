<?xml version="1.0" encoding="UTF-8"?>
<settings version="1">
  <section id="service.frontpanel">
    <category id="display" label="30001">
      <group id="1">
        <setting id="on" type="boolean" label="30002">
          <level>0</level>
          <default>true</default>
          <control type="toggle"/>
        </setting>
        <setting id="brightness" type="integer" label="30003">
          <level>0</level>
          <default>4</default>
          <constraints><minimum>0</minimum><step>1</step><maximum>8</maximum></constraints>
          <control type="slider" format="integer"><popup>false</popup></control>
        </setting>
        <setting id="night" type="boolean" label="30004">
          <level>0</level>
          <default>false</default>
          <control type="toggle"/>
        </setting>
        <setting id="night_from" type="time" label="30005">
          <level>0</level>
          <default>22:00</default>
          <dependencies><dependency type="enable" setting="night">true</dependency></dependencies>
          <control type="button" format="time"><heading>30005</heading></control>
        </setting>
        <setting id="night_to" type="time" label="30006">
          <level>0</level>
          <default>07:00</default>
          <dependencies><dependency type="enable" setting="night">true</dependency></dependencies>
          <control type="button" format="time"><heading>30006</heading></control>
        </setting>
        <setting id="night_brightness" type="integer" label="30007">
          <level>0</level>
          <default>1</default>
          <constraints><minimum>0</minimum><step>1</step><maximum>8</maximum></constraints>
          <dependencies><dependency type="enable" setting="night">true</dependency></dependencies>
          <control type="slider" format="integer"><popup>false</popup></control>
        </setting>
        <setting id="set_up" type="action" label="30008">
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
    <category id="clock" label="30010">
      <group id="1">
        <setting id="twelve_hours" type="boolean" label="30011">
          <level>0</level>
          <default>false</default>
          <control type="toggle"/>
        </setting>
        <setting id="steady_colon" type="boolean" label="30012">
          <level>0</level>
          <default>false</default>
          <control type="toggle"/>
        </setting>
        <setting id="temperature" type="boolean" label="30013">
          <level>0</level>
          <default>true</default>
          <control type="toggle"/>
        </setting>
        <setting id="date" type="boolean" label="30014">
          <level>0</level>
          <default>true</default>
          <control type="toggle"/>
        </setting>
        <setting id="icons" type="boolean" label="30015">
          <level>0</level>
          <default>true</default>
          <control type="toggle"/>
        </setting>
      </group>
    </category>
    <category id="playing" label="30020">
      <group id="1">
        <setting id="title" type="boolean" label="30021">
          <level>0</level>
          <default>true</default>
          <control type="toggle"/>
        </setting>
        <setting id="time" type="string" label="30022">
          <level>0</level>
          <default>elapsed</default>
          <constraints>
            <options>
              <option label="30023">elapsed</option>
              <option label="30024">remaining</option>
              <option label="30025">none</option>
            </options>
          </constraints>
          <control type="spinner" format="string"/>
        </setting>
      </group>
    </category>
  </section>
</settings>
