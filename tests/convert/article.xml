<?xml version="1.0" encoding="UTF-8"?>
<!-- A model-written article with the rarer parts of JATS. Its people and findings are invented. -->
<article xmlns:mml="http://www.w3.org/1998/Math/MathML" xmlns:xlink="http://www.w3.org/1999/xlink" xml:lang="en">
  <front>
    <journal-meta><journal-title-group><journal-title>Small Waters</journal-title></journal-title-group></journal-meta>
    <article-meta>
      <article-id pub-id-type="doi">10.0000/sw.7</article-id>
      <title-group>
        <article-title>Tides of <italic>small</italic> lakes<xref ref-type="fn" rid="tn">†</xref> below
          <inline-formula><mml:math id="m0"><mml:mi>π</mml:mi></mml:math></inline-formula> km</article-title>
        <subtitle>A survey</subtitle>
        <trans-title-group xml:lang="fr"><trans-title>Marées des petits lacs</trans-title></trans-title-group>
        <fn-group><fn id="tn"><label>†</label><p>Read in spring.</p></fn></fn-group>
      </title-group>
      <contrib-group>
        <contrib contrib-type="author">
          <name-alternatives>
            <name><surname>First</surname><given-names>Ann</given-names></name>
            <string-name>A. First</string-name>
          </name-alternatives>
          <degrees>PhD</degrees>
          <xref ref-type="aff" rid="a1"/>
          <bio id="bio1"><p>She measures ponds.</p></bio>
        </contrib>
        <contrib contrib-type="author">
          <collab>The Pond Group<contrib-group><contrib contrib-type="author"><name><surname>Second</surname></name></contrib></contrib-group></collab>
        </contrib>
        <aff id="a1"><label>a</label><institution>Shore Station</institution><country>Nowhere</country></aff>
      </contrib-group>
      <author-notes><corresp id="c1"><email>ann@example.org</email></corresp><p>Both rowed.</p></author-notes>
      <pub-date pub-type="epub"><day>4</day><month>3</month><year>2020</year></pub-date>
      <volume>3</volume><issue>1</issue><fpage>5</fpage><lpage>9</lpage>
      <history><date date-type="rev-recd"><month>1</month><year>2020</year></date></history>
      <permissions><license><license-p>Free to copy.</license-p></license></permissions>
      <supplementary-material id="s0" xlink:href="all.zip"><label>All data</label></supplementary-material>
      <abstract><sec><title>Aim</title><p>To find them.</p></sec></abstract>
      <abstract abstract-type="graphical"><p><fig id="ga"><graphic xlink:href="ga.png"/></fig></p></abstract>
      <trans-abstract xml:lang="fr"><p>Les trouver.</p></trans-abstract>
      <kwd-group><kwd>seiche</kwd><kwd>wind</kwd></kwd-group>
    </article-meta>
    <notes><p>A note of the publisher.</p></notes>
  </front>
  <body>
    <p>An opening without a heading.<fn><p>A note in the text, with <ext-link xlink:href="www.example.org">a link</ext-link>.</p></fn></p>
    <sec id="s1">
      <label>1</label>
      <title>Depth <inline-formula><mml:math id="m1"><mml:mi id="m2" href="h.html">h</mml:mi></mml:math></inline-formula>
        after <xref ref-type="bibr" rid="r1">One</xref><fn id="hn"><p>A note on a heading.</p></fn></title>
      <p>See <xref rid="r1 r2">1, 2</xref>, <xref rid="gone">nothing</xref>, <xref rid="t1g">a hidden image</xref>,
        <xref rid="f1"/>, <xref rid="spot">a spot</xref>, <xref rid="cap">a caption</xref>, <xref rid="m2">a letter</xref>,
        <ext-link ext-link-type="doi" xlink:href="10.0000/a#b">this <uri>https://example.org/in</uri></ext-link> and
        <ext-link ext-link-type="gen" xlink:href="AB123">AB123</ext-link>.<target id="spot"/></p>
      <p id="p2">Before <italic>a list <list list-type="roman-lower"><title>Steps</title>
        <list-item><p>Row</p><list list-type="simple"><list-item><label>–</label><p>far</p></list-item></list></list-item>
        </list> in italics</italic>, <bold><disp-formula id="e1"><label>(1)</label><alternatives>
          <tex-math>\begin{document}$$T$$\end{document}</tex-math>
          <mml:math><mml:mfenced><mml:mi onclick="go()" mathvariant="bold">T</mml:mi></mml:mfenced></mml:math>
          <graphic xlink:href="e1.gif"/></alternatives></disp-formula></bold> and after it.</p>
      <p>H<sub>2</sub>O, <sc>bc</sc>, <monospace>a &lt; b</monospace>, <overline>x</overline>, <strike>old</strike>,
        <abbrev>SL<def><p>sea level</p></def></abbrev>, <styled-content>plain</styled-content>,
        <inline-graphic xlink:href="sign.tif"/>, <inline-formula><tex-math>$x$</tex-math></inline-formula>, a<break/>b.</p>
      <def-list><title>Words</title><term-head>Word</term-head><def-head>Sense</def-head>
        <def-item><term id="term">Seiche</term><def><p>A standing wave.</p></def></def-item>
      </def-list>
      <disp-quote><p>Still waters.</p><attrib>A saying</attrib></disp-quote>
      <verse-group><verse-line>The lake lay</verse-line><verse-line>all the day</verse-line></verse-group>
      <speech><speaker>Ann</speaker><p>Row on.</p></speech>
      <statement id="th1"><label>Theorem 1</label><title>Rest</title><p>All waves end.</p></statement>
      <preformat>
  if (a &lt; b) &lt;/pre></preformat>
      <boxed-text id="b1"><label>Box 1</label><caption><title>Gear</title><p>What to take.</p></caption>
        <sec><title>Boats</title><p>One.</p></sec></boxed-text>
      <fig-group id="fg"><caption><p>Two gauges</p></caption>
        <fig id="f1"><label>Figure 1</label><caption id="cap"><title>A gauge</title><p>Of wood.</p></caption>
          <alt-text>A pole in water</alt-text>
          <alternatives><graphic xlink:href="f1.tif"/><graphic xlink:href="f1.png"/></alternatives>
          <permissions><copyright-statement>Drawn here</copyright-statement></permissions></fig>
        <fig><graphic id="g2" xlink:href="f2"><label>b</label><caption><p>Of iron.</p></caption></graphic></fig>
      </fig-group>
      <table-wrap id="t1"><label>Table 1</label>
        <alternatives><graphic id="t1g" xlink:href="t1.png"/>
          <table><col width="20%"/><col/><tr><th colspan="2">Lake</th></tr><tr><td><p>North</p></td><td>3<hr/></td></tr></table>
        </alternatives>
        <table-wrap-foot><fn-group><fn id="tf"><label>a</label><p>In mm.</p></fn></fn-group></table-wrap-foot>
      </table-wrap>
      <media xlink:href="wave.mp4"><caption><p>A film.</p></caption></media>
      <sec><title>Deeper</title><sec><sec><title>Deepest</title><p>Mud.</p></sec></sec></sec>
    </sec>
  </body>
  <back>
    <ack><p>Thanks to the ferry.</p></ack>
    <app-group><app id="app1"><label>Appendix A</label><title>Sums</title><p>None.</p></app></app-group>
    <glossary><def-list><def-item><term>SL</term><def><p>Sea level</p></def></def-item></def-list></glossary>
    <ref-list>
      <p>In order of use.</p>
      <ref id="r1"><label>1</label><citation-alternatives>
        <element-citation><person-group person-group-type="author"><name><surname>One</surname><given-names>A</given-names></name><etal/></person-group><article-title>Why waves?</article-title><source>Small Waters</source><year>1999</year><volume>1</volume><issue>2</issue><fpage>3</fpage><lpage>4</lpage><pub-id pub-id-type="pmid">1</pub-id></element-citation>
        <mixed-citation>One A et al. Why waves? Small Waters 1999.</mixed-citation></citation-alternatives></ref>
      <ref id="r2"><label>2</label><mixed-citation><string-name><given-names>B.</given-names> <surname>Two</surname></string-name>, <source>Ponds</source> (<year>2001</year>).</mixed-citation><note><p>Out of print.</p></note></ref>
      <ref-list><title>Further reading</title><ref><mixed-citation>Anything on rivers.</mixed-citation></ref></ref-list>
    </ref-list>
  </back>
  <floats-group><fig id="f9"><label>Figure 9</label><graphic xlink:href="f9.jpg"/></fig></floats-group>
  <sub-article>
    <front><article-meta><title-group><article-title>A review</article-title></title-group></article-meta></front>
    <body><sec><title>Verdict</title><p>Sound.<fn><p>Mostly.</p></fn></p></sec></body>
  </sub-article>
</article>
