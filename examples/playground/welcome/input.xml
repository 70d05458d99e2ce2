<shelf>
  <!-- What no rule touches stays, byte for byte. -->
  <book id='b1' lang="en">
    <name>Persuasion</name>
    <price>8</price>
    <stock>3</stock>
  </book>
  <book id='b2' lang="fr">
    <name>Candide</name>
    <price>12</price>
    <note>Water damage</note>
  </book>
</shelf>
