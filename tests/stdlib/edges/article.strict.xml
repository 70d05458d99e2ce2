<?xml version="1.0"?>
<article xmlns:mml="http://www.w3.org/1998/Math/MathML">
  <list><set>1</set><apply/></list>
  <p>See <mml:math id="m1"><mml:apply><mml:csymbol cd="arith1">minus</mml:csymbol><mml:ci>a</mml:ci><mml:apply><mml:csymbol cd="arith1">plus</mml:csymbol><mml:ci>b</mml:ci><mml:cn type="real">1</mml:cn></mml:apply></mml:apply></mml:math>.</p>
  <disp-formula>
    <mml:math display='block'>
      <!-- the sum -->
      <mml:apply id="s">
        <mml:csymbol id="o" cd="arith1">sum</mml:csymbol>
        <!-- index -->
        <mml:apply>
          <mml:csymbol cd="interval1">integer_interval</mml:csymbol>
          <mml:cn type="real">0</mml:cn>
          <mml:ci>n</mml:ci>
        </mml:apply>
        <mml:bind>
          <mml:csymbol cd="fns1">lambda</mml:csymbol>
          <mml:bvar><mml:ci>i</mml:ci></mml:bvar>
          <mml:apply>
            <mml:csymbol id="p" cd="arith1">plus</mml:csymbol>
            <mml:apply>
              <mml:csymbol cd="arith1">root</mml:csymbol>
              <mml:semantics><mml:ci>i</mml:ci><mml:annotation-xml cd="mathmltypes" name="type" encoding="MathML-Content"><mml:ci>real</mml:ci></mml:annotation-xml></mml:semantics>
              <mml:cn type="integer">2</mml:cn>
            </mml:apply>
            <!-- next -->
            <mml:cn type="real">-2</mml:cn>
            <mml:cn type="real">-3</mml:cn>
            <mml:foo  a = 'b' ></mml:foo >
            <x:y xmlns:x="urn:x"><x:z/></x:y>
            <mml:apply  ><mml:divide /> <mml:cn> 1 </mml:cn></mml:apply>
            <mml:mtext>a <b xmlns="http://www.w3.org/1999/xhtml" type="x">b</b></mml:mtext>
            <mml:mi><b xmlns="" type="x">b</b></mml:mi>
          </mml:apply>
        </mml:bind>
      </mml:apply>
    </mml:math>
  </disp-formula>
  <math>
    <apply>
      <csymbol cd="linalg2">matrix</csymbol>
      <apply>
        <csymbol cd="linalg2">matrixrow</csymbol>
        <cn type="real">1</cn>
        <csymbol cd="nums1">pi</csymbol>
      </apply>
      <!-- c -->
    </apply>
  </math>
</article>
