<formulas>
<math><mi>sin</mi><!--c--><mi>xy</mi><mtext>a <b class="x">𝑥 </b></mtext><mtext><b/></mtext><mtext>-</mtext><mtext>1</mtext><mtext>a b</mtext></math>
<math><mi>arcsinh</mi><mi>a</mi><mi>r</mi><mi>c</mi><mi>log</mi><msub><mi>l</mi><mi>n</mi></msub><msubsup><mi>s</mi><mi>i</mi><mi>n</mi></msubsup><mfrac><mo>&lt;</mo><mo>=</mo></mfrac></math>
<math><msup><mi>x</mi><mrow><mo>−</mo><mn>1</mn></mrow></msup><mo>−</mo><mn>2.5</mn><mo>−</mo><mo>→</mo><mrow><mo>⟨</mo><mi>x</mi><mo>⟩</mo></mrow><mi>h</mi><mi>α</mi><mi>𝒙</mi><mn>1.2</mn><mo>.</mo><mn>3</mn><mo>≥</mo></math>
<math><msup><mi>f</mi><mo>′′′′′</mo></msup><mo>+</mo><mo>′</mo><msup><mi>f</mi><mo>′</mo></msup><msup><mrow><mo>(</mo><mi>a</mi><mo>)</mo></mrow><mo>″</mo></msup></math>
<math><msubsup><mrow><mo>(</mo><mi>a</mi><mo>]</mo></mrow><mi>i</mi><mn>2</mn></msubsup><mo>(</mo><mrow><mo>(</mo><mi>b</mi><mo>)</mo></mrow><mfrac><mo>(</mo><mo>)</mo></mfrac></math>
<math><msubsup><mo>∑</mo><mi>a</mi><mi>b</mi></msubsup><mi>lim</mi><msup><mo>∫</mo> <mi>b</mi></msup><mi>x</mi></math>
<math><msqrt><mo>(</mo><mi>x</mi><mo>)</mo></msqrt><mfrac><mrow/><mrow/></mfrac><mi>a</mi><mfrac><mrow/><mn>1</mn></mfrac><mn>2</mn><mo>×</mo><mn>3</mn></math>
<math><mrow class="menclose-box menclose-top"><mrow><mo>(</mo><mi>x</mi><mo>)</mo></mrow></mrow><mi>y</mi><mfrac linethickness="0"><mn>1</mn><mn>2</mn></mfrac><mfrac><mn>1</mn><mn>2</mn></mfrac></math>
<math><mn>3</mn>foo <mo>.</mo><mn>4</mn><mfrac id="a"><mrow><mo>-</mo></mrow></mfrac><mo>′</mo><foo x="1"/><msup><msub id="b"><mi>x</mi></msub><mn>2</mn></msup><apply id="q"><ci>x</ci></apply></math>
<p xmlns:m="http://www.w3.org/1998/Math/MathML" a="1">
  <m:math>
    <!-- one -->
    <m:msup>
      <m:mrow>
        <m:mo>(</m:mo>
        <m:mo>−</m:mo>
        <m:mn>1</m:mn> <!-- two -->
        <m:mo>)</m:mo>
      </m:mrow>
      <m:mn>2</m:mn>
    </m:msup>
    <m:mrow>
      <m:mo>[</m:mo>
      <m:msup>
        <m:mi>x</m:mi>
        <m:mo>′</m:mo>
      </m:msup>
      <m:mo>]</m:mo>
    </m:mrow>
    <m:msubsup>
      <!-- three -->
      <m:mi>x</m:mi>
      <m:mi>b</m:mi>
      <m:mi>a</m:mi>
    </m:msubsup>
  </m:math>
</p>
</formulas>
