<?xml version="1.0"?>
<article xmlns:mml="http://www.w3.org/1998/Math/MathML">
  <list><set>1</set><apply/></list>
  <p>See <mml:math id="m1"><mml:mrow><mml:mi>a</mml:mi><mml:mo>−</mml:mo><mml:mrow><mml:mo>(</mml:mo><mml:mrow><mml:mi>b</mml:mi><mml:mo>+</mml:mo><mml:mn>1</mml:mn></mml:mrow><mml:mo>)</mml:mo></mml:mrow></mml:mrow></mml:math>.</p>
  <disp-formula>
    <mml:math display='block'>
      <!-- the sum -->
      <!-- index -->
      <mml:mrow id="s"><mml:munderover><mml:mo id="o">∑</mml:mo><mml:mrow><mml:mi>i</mml:mi><mml:mo>=</mml:mo><mml:mn>0</mml:mn></mml:mrow><!-- upper --><mml:mi>n</mml:mi></mml:munderover><mml:mrow><mml:mo>(</mml:mo><!-- next --><mml:mrow><mml:msqrt><mml:mi>i</mml:mi></mml:msqrt><mml:mrow><mml:mo form="infix">−</mml:mo><mml:mn>2</mml:mn></mml:mrow><mml:mrow><mml:mo form="infix">−</mml:mo><mml:mn>3</mml:mn></mml:mrow><mml:mo>+</mml:mo><mml:foo  a = 'b' ></mml:foo ><mml:mo>+</mml:mo><x:y xmlns:x="urn:x"><x:z/></x:y><mml:mo>+</mml:mo><mml:apply  ><mml:divide /> <mml:cn> 1 </mml:cn></mml:apply><mml:mo>+</mml:mo><mml:mtext>a <b xmlns="http://www.w3.org/1999/xhtml" type="x">b</b></mml:mtext><mml:mo>+</mml:mo><mml:mi><b xmlns="" type="x">b</b></mml:mi></mml:mrow><mml:mo>)</mml:mo></mml:mrow></mml:mrow>
    </mml:math>
  </disp-formula>
  <math>
    <!-- c -->
    <mrow><mo>(</mo><mtable><mtr><mtd><mn>1</mn></mtd><mtd><mi>π</mi></mtd></mtr></mtable><mo>)</mo></mrow>
  </math>
</article>
