<math>
  <apply>
    <root/>
    <degree>2</degree>
    <ci>a</ci>
  </apply>
</math>
