<?xml version="1.0" encoding="UTF-8"?>
<window>
  <controls>
    <control type="image">
      <left>0</left><top>0</top><width>1920</width><height>1080</height>
      <texture colordiffuse="FF11171C">frontpanel-white.png</texture>
    </control>
    <control type="label" id="10">
      <left>120</left><top>60</top><width>1680</width><height>80</height>
      <font>font45</font><align>center</align><aligny>center</aligny>
      <textcolor>FFFFFFFF</textcolor><label>$INFO[Window.Property(heading)]</label>
    </control>
    <control type="label" id="11">
      <left>200</left><top>150</top><width>1520</width><height>140</height>
      <font>font14</font><align>center</align><wrapmultiline>true</wrapmultiline>
      <textcolor>FFC9D3DB</textcolor><label>$INFO[Window.Property(detail)]</label>
    </control>
    <control type="label" id="12">
      <left>120</left><top>295</top><width>1680</width><height>40</height>
      <font>font12</font><align>center</align>
      <textcolor>FF8D9AA5</textcolor><label>$INFO[Window.Property(small)]</label>
    </control>
    <control type="image" id="13">
      <left>260</left><top>320</top><width>1400</width><height>300</height>
      <aspectratio>keep</aspectratio><texture>$INFO[Window.Property(picture)]</texture>
    </control>
    <control type="panel" id="50">
      <left>120</left><top>355</top><width>1680</width><height>660</height>
      <orientation>vertical</orientation><pagecontrol>60</pagecontrol>
      <animation effect="slide" end="0,330" time="0" condition="!String.IsEmpty(Window.Property(picture))">Conditional</animation>
      <animation effect="slide" end="560,0" time="0" condition="Integer.IsEqual(Container(50).NumItems,1)">Conditional</animation>
      <animation effect="slide" end="280,0" time="0" condition="Integer.IsEqual(Container(50).NumItems,2)">Conditional</animation>
      <itemlayout width="560" height="165">
        <control type="image">
          <left>8</left><top>8</top><width>544</width><height>149</height>
          <texture colordiffuse="FF2A353E">frontpanel-white.png</texture>
        </control>
        <control type="textbox">
          <left>24</left><top>8</top><width>512</width><height>149</height>
          <font>font14</font><align>center</align><aligny>center</aligny>
          <textcolor>FFDDE5EB</textcolor><label>$INFO[ListItem.Label]</label>
        </control>
        <control type="image">
          <left>20</left><top>20</top><width>520</width><height>125</height>
          <aspectratio>keep</aspectratio><texture>$INFO[ListItem.Property(picture)]</texture>
        </control>
      </itemlayout>
      <focusedlayout width="560" height="165">
        <control type="image">
          <left>8</left><top>8</top><width>544</width><height>149</height>
          <texture colordiffuse="FF1289B5">frontpanel-white.png</texture>
        </control>
        <control type="textbox">
          <left>24</left><top>8</top><width>512</width><height>149</height>
          <font>font14</font><align>center</align><aligny>center</aligny>
          <textcolor>FFFFFFFF</textcolor><label>$INFO[ListItem.Label]</label>
        </control>
        <control type="image">
          <left>20</left><top>20</top><width>520</width><height>125</height>
          <aspectratio>keep</aspectratio><texture>$INFO[ListItem.Property(picture)]</texture>
        </control>
      </focusedlayout>
    </control>
    <control type="scrollbar" id="60">
      <left>1812</left><top>363</top><width>14</width><height>644</height>
      <orientation>vertical</orientation><showonepage>false</showonepage>
      <texturesliderbackground colordiffuse="FF2A353E">frontpanel-white.png</texturesliderbackground>
      <texturesliderbar colordiffuse="FF8D9AA5">frontpanel-white.png</texturesliderbar>
      <texturesliderbarfocus colordiffuse="FF8D9AA5">frontpanel-white.png</texturesliderbarfocus>
      <textureslidernib /><textureslidernibfocus />
    </control>
  </controls>
</window>
