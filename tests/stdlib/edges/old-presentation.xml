<formulas>
<math><mi mathvariant="bold">a<malignmark/>b</mi><mi mathvariant="normal">a<malignmark/></mi><ms> a <malignmark/> b</ms><mi mathvariant="normal"> s<malignmark/>n </mi></math>
<math><mstyle mathvariant="bold" lspace="thinmathspace"><mtext>a<b color="red" xmlns="http://www.w3.org/1999/xhtml">x<mi>y</mi></b><none color="x"/>c</mtext><mo>+</mo></mstyle></math>
<math><mstyle mathvariant="bold"><semantics><mi>x</mi><annotation-xml encoding="x"><mfenced color="red"><mi>y</mi></mfenced></annotation-xml><annotation color="r">t</annotation></semantics></mstyle></math>
<math><mstyle fontweight="bold"><mi>x</mi><mi>xy</mi><mstyle fontstyle="normal"><mi>x</mi></mstyle><mstyle mathvariant="script" fontstyle="italic"><mi>x</mi></mstyle></mstyle></math>
<math><mfrac color="red" >
<mfenced><mi>x</mi></mfenced></mfrac>
<foo a='1' />
<mstack><msrow><none/><mn>1</mn></msrow></mstack><apply><plus/></apply><mfenced/>.</math>
<math><mspace linebreak="newline"/><mpadded width="+1em" height="2depth" voffset="-1em" lspace="thinmathspace"><mi>x</mi></mpadded><mpadded width="2 thinmathspace" height="0" depth="10px"/><mtable rowlines="solid" frame="none" columnspacing="thinmathspace 1em negativeverythinmathspace"/></math>
<math><mi mathvariant="odd">x</mi><mi mathvariant="initial">ب</mi><mrow mathvariant="bold"><mi>x</mi></mrow><mo mathvariant="bold">∇</mo><mi mathvariant="bold">&#x61;&lt;</mi></math>
<math><maction selection="3"><mi>a</mi></maction><maction/><mglyph alt="x" src="a" id="g"/><mglyph src="a"/><mi><mglyph/></mi><mi mathvariant="bold"><mglyph alt="a"/><mglyph alt="b"/></mi></math>
<math><mfrac><malignmark/><mi>x</mi></mfrac><mfenced><maligngroup/><mi>a</mi><mi>b</mi></mfenced></math>
<math><mfrac bevelled="true" id="f"><mrow><mo>(</mo><mi>a</mi><mo>)</mo><mo>+</mo><mo>(</mo><mi>b</mi><mo>)</mo></mrow><mrow><mo>(</mo><mo>(</mo><mi>a</mi><mo>)</mo><mo>)</mo></mrow></mfrac><mstyle bevelled="true"><mfrac><mfrac><mn>1</mn><mn>2</mn></mfrac><mrow><mo>|</mo><mi>a</mi><mo>|</mo></mrow></mfrac></mstyle></math>
<math><menclose notation=""><mi>x</mi></menclose><menclose notation="radical"/><menclose notation=" radical  box"><mi>x</mi></menclose></math>
<math><mstyle lquote="[" ><ms/><ms rquote="">a<!--c--></ms><ms mathvariant="bold" lquote="q">a<b>x</b></ms></mstyle></math>
<math><munderover accent="false"><mi>x</mi><mo accent="true">_</mo><mo accent="true">^</mo></munderover><mover><mo accent="true">x</mo><mrow><mo accent="true">^</mo></mrow></mover></math>
<math><mtable columnalign="left right"><mlabeledtr><mtd columnalign="left"><mn>1</mn></mtd><mi>a</mi><mtd style="color: red;"><mi>b</mi></mtd><mtd columnalign="center"/></mlabeledtr><mtd><mtable><mi>x</mi></mtable></mtd><mlabeledtr><mtd/></mlabeledtr></mtable><mtr/></math>
<math mode="inline" mathvariant="bold" fontfamily="A" fontsize="1.5" color="r"><mo minsize="0" maxsize=" 1.1 " mathsize="normal">a</mo><mfrac linethickness="0.07"><mn>1</mn><mn>2</mn></mfrac></math>
<article color="x" xmlns:m="http://www.w3.org/1998/Math/MathML"><none/><annotation>
  <m:math>
    <m:mfenced open="[">
      <!-- one -->
      <m:mi>a</m:mi>
      <m:mi>b</m:mi> <!-- two -->
    </m:mfenced>
    <m:mtable>
      <m:mlabeledtr>
        <m:mtd/>
        <m:mi>a</m:mi>
      </m:mlabeledtr>
    </m:mtable>
    <m:semantics>
      <m:ci>x</m:ci>
      <m:annotation-xml encoding="MathML-Presentation">
        <m:mi>x</m:mi>
      </m:annotation-xml>
    </m:semantics>
    <m:mfrac bevelled="true">
      <m:mi>a</m:mi>
      <m:mi>b</m:mi>
    </m:mfrac>
  </m:math>
</annotation></article>
<math><semantics><ci>x</ci><annotation>t</annotation><annotation-xml encoding="MathML-Presentation"><mi>a</mi><mfenced/></annotation-xml></semantics><semantics><ci>x</ci><annotation-xml encoding="application/mathml-presentation+xml"><math><mi>a</mi></math></annotation-xml></semantics><semantics><ci>x</ci></semantics></math>
</formulas>
