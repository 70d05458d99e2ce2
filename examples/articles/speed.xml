<article id='speed'>
  <title>Mean speed</title>
  <math xmlns="http://www.w3.org/1998/Math/MathML" display="block">
    <apply><eq/><ci>v</ci><apply><divide/><ci>s</ci><ci>t</ci></apply></apply>
  </math>
</article>
