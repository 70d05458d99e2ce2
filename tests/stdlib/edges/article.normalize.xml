<?xml version="1.0"?>
<article xmlns:mml="http://www.w3.org/1998/Math/MathML">
  <list><set>1</set><apply/></list>
  <p>See <mml:math id="m1"><mml:apply><mml:minus/><mml:ci>a</mml:ci><mml:apply><mml:plus/><mml:ci>b</mml:ci><mml:cn type="real">1</mml:cn></mml:apply></mml:apply></mml:math>.</p>
  <disp-formula>
    <mml:math display='block'>
      <!-- the sum -->
      <mml:apply id="s">
        <mml:sum id="o"/>
        <mml:bvar><mml:ci>i</mml:ci></mml:bvar> <!-- index -->
        <mml:lowlimit><mml:cn type="real">0</mml:cn></mml:lowlimit>
        <mml:uplimit>
          <!-- upper -->
          <mml:ci>n</mml:ci>
        </mml:uplimit>
        <mml:apply>
          <mml:plus id="p"/>
          <mml:apply>
            <mml:root/>
            <mml:degree>
              <mml:cn type="integer">2</mml:cn>
            </mml:degree>
            <mml:ci type="real">i</mml:ci>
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
      </mml:apply>
    </mml:math>
  </disp-formula>
  <math>
    <matrix>
      <matrixrow>
        <cn type="real">1</cn>
        <pi> </pi>
      </matrixrow>
      <!-- c -->
    </matrix>
  </math>
</article>
