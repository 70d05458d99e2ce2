<math>
  <apply>
    <root/>
    <ci>a</ci>
  </apply>
</math>
