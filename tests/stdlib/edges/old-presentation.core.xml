<formulas>
<math><mi>𝐚𝐛</mi><mi mathvariant="normal">a</mi><mtext>"a b"</mtext><mi>sn</mi></math>
<math><mstyle><mtext>𝐚<b color="red" xmlns="http://www.w3.org/1999/xhtml">x<mi>y</mi></b><none color="x"/>𝐜</mtext><mo lspace="0.1667em" style="font-weight: bold">+</mo></mstyle></math>
<math><mstyle><semantics><mi>𝐱</mi><annotation-xml encoding="x"><mfenced color="red"><mi>y</mi></mfenced></annotation-xml><annotation color="r">t</annotation></semantics></mstyle></math>
<math><mstyle><mi>𝒙</mi><mi>𝐱𝐲</mi><mstyle><mi>𝐱</mi></mstyle><mstyle><mi>𝓍</mi></mstyle></mstyle></math>
<math><mfrac color="red" >
<mfenced><mi>x</mi></mfenced></mfrac>
<foo a='1' />
<mstack><msrow><none/><mn>1</mn></msrow></mstack><apply><plus/></apply><mrow><mo fence="true">(</mo><mo fence="true">)</mo></mrow>.</math>
<math><mspace linebreak="newline"/><mpadded voffset="-1em" lspace="0.1667em" style="padding-inline-end: 1em"><mi>x</mi></mpadded><mpadded width="0.3334em" height="0" depth="10px"/><mtable/></math>
<math><mi mathvariant="odd">x</mi><mi>ب</mi><mrow><mi>x</mi></mrow><mo>𝛁</mo><mi style="font-weight: bold">&#x61;&lt;</mi></math>
<math><maction selection="3"><mi>a</mi></maction><maction/><mtext id="g">x</mtext><mglyph src="a"/><mi><mglyph/></mi><mi>𝐚𝐛</mi></math>
<math><mfrac><mrow/><mi>x</mi></mfrac><mrow><mo fence="true">(</mo><mrow><mi>a</mi><mo separator="true">,</mo><mi>b</mi></mrow><mo fence="true">)</mo></mrow></math>
<math><mfrac id="f"><mrow><mo>(</mo><mi>a</mi><mo>)</mo><mo>+</mo><mo>(</mo><mi>b</mi><mo>)</mo></mrow><mrow><mo>(</mo><mo>(</mo><mi>a</mi><mo>)</mo><mo>)</mo></mrow></mfrac><mstyle><mfrac><mfrac><mn>1</mn><mn>2</mn></mfrac><mrow><mo>|</mo><mi>a</mi><mo>|</mo></mrow></mfrac></mstyle></math>
<math><mrow><mi>x</mi></mrow><mrow><msqrt/></mrow><mrow class="menclose-box" style="border: 0.067em solid; padding: 0.2em"><msqrt><mi>x</mi></msqrt></mrow></math>
<math><mstyle ><mtext>["</mtext><mtext>[a<!--c--></mtext><mtext style="font-weight: bold">qa<b>x</b>"</mtext></mstyle></math>
<math><munderover accent="false" accentunder="true"><mi>x</mi><mo>_</mo><mo>^</mo></munderover><mover accent="true"><mo accent="true">x</mo><mrow><mo>^</mo></mrow></mover></math>
<math><mtable><mtr><mtd style="text-align: left"><mi>a</mi></mtd><mtd style="text-align: right; text-align: -webkit-right; color: red;"><mi>b</mi></mtd><mtd/><mtd><mn>1</mn></mtd></mtr><mtr><mtd style="text-align: left"><mtable><mtr><mtd><mi>x</mi></mtd></mtr></mtable></mtd></mtr><mtr><mtd/></mtr></mtable><mtr/></math>
<math display="inline" mathsize="150%" mathcolor="r" style="font-family: A"><mo minsize="0" maxsize="110%" mathsize="100%">𝐚</mo><mfrac linethickness="7%"><mn>𝟏</mn><mn>𝟐</mn></mfrac></math>
<article color="x" xmlns:m="http://www.w3.org/1998/Math/MathML"><none/><annotation>
  <m:math>
    <m:mrow>
      <m:mo fence="true">[</m:mo>
      <m:mrow>
        <!-- one -->
        <m:mi>a</m:mi>
        <m:mo separator="true">,</m:mo>
        <m:mi>b</m:mi> <!-- two -->
      </m:mrow>
      <m:mo fence="true">)</m:mo>
    </m:mrow>
    <m:mtable>
      <m:mtr>
        <m:mtd>
          <m:mi>a</m:mi>
        </m:mtd>
        <m:mtd/>
      </m:mtr>
    </m:mtable>
    <m:semantics>
      <m:mi>x</m:mi>
      <m:annotation-xml encoding="MathML-Content">
        <m:ci>x</m:ci>
      </m:annotation-xml>
    </m:semantics>
    <m:mfrac>
      <m:mi>a</m:mi>
      <m:mi>b</m:mi>
    </m:mfrac>
  </m:math>
</annotation></article>
<math><semantics><mrow><mi>a</mi><mrow><mo fence="true">(</mo><mo fence="true">)</mo></mrow></mrow><annotation>t</annotation><annotation-xml encoding="MathML-Content"><ci>x</ci></annotation-xml></semantics><semantics><mi>a</mi><annotation-xml encoding="MathML-Content"><ci>x</ci></annotation-xml></semantics><semantics><ci>x</ci></semantics></math>
</formulas>
