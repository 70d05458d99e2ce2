<formulas>
<math><mi>s<malignmark/>in</mi><mi>x<!--c-->y</mi><mtext class="k">a <b class="x">𝑥 </b></mtext><mtext><b/></mtext><mtext>-</mtext><mtext>1</mtext><mtext> a&#160;&#160;b</mtext></math>
<math><mi>a</mi><mi>r</mi><mi>c</mi><mi>s</mi><mi>i</mi><mi>n</mi><mi>h</mi><mi>a</mi><mi>r</mi><mi>c</mi><mi>l</mi><mi>o</mi><mi>g</mi><msub><mi>l</mi><mi>n</mi></msub><msubsup><mi>s</mi><mi>i</mi><mi>n</mi></msubsup><mfrac><mo>&lt;</mo><mo>=</mo></mfrac></math>
<math><msup><mi>x</mi><mn>-1</mn></msup><mi>-2.5</mi><mn>-</mn><mn>-></mn><mo>&#x2329;</mo><mi>x</mi><mo>&#x232A;</mo><mi>ℎ</mi><mi>𝛼</mi><mi>𝒙</mi><mn>1</mn><mo>.</mo><mn>2</mn><mo>.</mo><mn>3</mn><mo>></mo><mo>=</mo></math>
<math><mi>f</mi><mo>'</mo><mo>'</mo><mo>'</mo><mo>'</mo><mo>'</mo><mo>+</mo><mo>′</mo><msup><mi>f</mi><mo>'</mo></msup><mo>(</mo><mi>a</mi><mo>)</mo><mo>''</mo></math>
<math><mo>(</mo><mi>a</mi><msub><msup><mo>]</mo><mn>2</mn></msup><mi>i</mi></msub><mo>(</mo><mo>(</mo><mi>b</mi><mo>)</mo><mfrac><mo>(</mo><mo>)</mo></mfrac></math>
<math><mover><munder><mo>∑</mo><mi>a</mi></munder><mi>b</mi></mover><munder><mrow><mi>l</mi><mi>i</mi><mi>m</mi></mrow><mrow/></munder><munderover><mo>∫</mo><mspace/> <mi>b</mi></munderover><msubsup><mi>x</mi><mrow/><mi/></msubsup></math>
<math><mroot><mfenced><mi>x</mi></mfenced><mrow><mn>2</mn></mrow></mroot><mfrac><mspace/><mphantom><mi>x</mi></mphantom></mfrac><msub><mi>a</mi><mo>&#x2062;</mo></msub><mfrac><mo>&#x2061;</mo><mn>1</mn></mfrac><mrow><mn>2</mn><mo>&#x2062;</mo></mrow><mrow><mn>3</mn></mrow></math>
<math><menclose notation="top box top" class="z"><mfenced><mi>x</mi></mfenced></menclose><mrow class="z"><mi>y</mi></mrow><mfrac linethickness="0.0em"><mn>1</mn><mn>2</mn></mfrac><mfrac linethickness="0.01em"><mn>1</mn><mn>2</mn></mfrac></math>
<math><mn>3</mn>foo <mo>.</mo><mn>4</mn><mfrac id="a"><mrow><mo>-</mo></mrow></mfrac><mo>'</mo><foo x="1"/><mrow><msup><msub id="b"><mi>x</mi></msub><mn>2</mn></msup></mrow><semantics><apply id="q"><ci>x</ci></apply><annotation>t</annotation></semantics></math>
<p xmlns:m="http://www.w3.org/1998/Math/MathML" a="1">
  <m:math display="block">
    <m:mrow>
      <!-- one -->
      <m:mo>(</m:mo>
      <m:mn>-1</m:mn> <!-- two -->
      <m:msup>
        <m:mo>)</m:mo>
        <m:mn>2</m:mn>
      </m:msup>
      <m:mo>[</m:mo>
      <m:mi>x</m:mi>
      <m:mo>'</m:mo>
      <m:mo>]</m:mo>
      <m:msub>
        <m:msup>
          <!-- three -->
          <m:mi>x</m:mi>
          <m:mi>a</m:mi>
        </m:msup>
        <m:mi>b</m:mi>
      </m:msub>
    </m:mrow>
  </m:math>
</p>
</formulas>
