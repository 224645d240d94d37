<?xml version="1.0" encoding="UTF-8"?>
<schemalist gettext-domain="separatrix">
  <!-- The values are those of AdwColorScheme. -->
  <enum id="org.separatrix.Separatrix.ColourScheme">
    <value nick="system" value="0"/>
    <value nick="light" value="1"/>
    <value nick="dark" value="4"/>
  </enum>
  <schema id="org.separatrix.Separatrix" path="/org/separatrix/Separatrix/">
    <key name="lesson" type="s">
      <default>'mutual-inhibition'</default>
      <summary>The lesson that opens when no source is named</summary>
    </key>
    <key name="recent" type="as">
      <default>[]</default>
      <summary>The URIs of recent files, the latest first</summary>
    </key>
    <key name="colour-scheme" enum="org.separatrix.Separatrix.ColourScheme">
      <default>'system'</default>
      <summary>Light, dark, or as the desktop is</summary>
    </key>
    <key name="window-size" type="(ii)">
      <default>(0, 0)</default>
      <summary>The width and height of the window; zeroes to suit the screen</summary>
    </key>
    <key name="maximized" type="b">
      <default>false</default>
      <summary>Whether the window is maximized</summary>
    </key>
    <key name="show-lessons" type="b">
      <default>true</default>
      <summary>Whether a wide window starts with the list of lessons</summary>
    </key>
  </schema>
</schemalist>
