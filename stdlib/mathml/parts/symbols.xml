<!-- The symbols of Strict Content for containers and numbers. A symbol defaults to the name. -->
<symbols>
  <!-- By the name of the element, or the closure of an interval -->
  <container name="set" cd="set1"/>
  <container name="list" cd="list1"/>
  <container name="vector" cd="linalg2"/>
  <container name="matrix" cd="linalg2"/>
  <container name="matrixrow" cd="linalg2"/>
  <container name="piecewise" cd="piece1"/>
  <container name="piece" cd="piece1"/>
  <container name="otherwise" cd="piece1"/>
  <container name="closed" cd="interval1" symbol="interval_cc"/>
  <container name="open" cd="interval1" symbol="interval_oo"/>
  <container name="open-closed" cd="interval1" symbol="interval_oc"/>
  <container name="closed-open" cd="interval1" symbol="interval_co"/>

  <!-- By the type of a cn with sep; first and second are the types of its parts -->
  <number name="rational" cd="nums1" first="integer" second="integer"/>
  <number name="complex-cartesian" cd="complex1" symbol="complex_cartesian" first="real" second="real"/>
  <number name="complex-polar" cd="complex1" symbol="complex_polar" first="real" second="real"/>
  <number name="e-notation" cd="bigfloat1" symbol="bigfloat" first="real" second="integer"/>

  <!-- By the type of a bound variable -->
  <universe type="integer" symbol="Z"/>
  <universe type="rational" symbol="Q"/>
  <universe type="real" symbol="R"/>
  <universe type="complex" symbol="C"/>
</symbols>
