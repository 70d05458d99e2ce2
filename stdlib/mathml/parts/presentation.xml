<!-- The vocabulary of presentation MathML, for core.om and canonical.om. -->
<presentation>
  <!-- A token holds text, a row any number of items, and in a `slots` or `script` element each place has a meaning. -->
  <element name="mi" kind="token"/>
  <element name="mn" kind="token"/>
  <element name="mo" kind="token"/>
  <element name="ms" kind="token"/>
  <element name="mtext" kind="token"/>
  <element name="math" kind="row"/>
  <element name="mrow" kind="row"/>
  <element name="mstyle" kind="row"/>
  <element name="mpadded" kind="row"/>
  <element name="mphantom" kind="row"/>
  <element name="merror" kind="row"/>
  <element name="msqrt" kind="row"/>
  <element name="mtd" kind="row" parents="mtr mlabeledtr mtable"/>
  <element name="mfrac" kind="slots" children="2"/>
  <element name="mroot" kind="slots" children="2"/>
  <element name="maction" kind="slots"/>
  <element name="semantics" kind="slots"/>
  <element name="msub" kind="script" children="2"/>
  <element name="msup" kind="script" children="2"/>
  <element name="munder" kind="script" children="2"/>
  <element name="mover" kind="script" children="2"/>
  <element name="msubsup" kind="script" children="3"/>
  <element name="munderover" kind="script" children="3"/>
  <element name="mmultiscripts" kind="script"/>
  <element name="mfenced"/>
  <element name="menclose"/>
  <element name="mtable"/>
  <element name="mtr" parents="mtable"/>
  <element name="mlabeledtr" parents="mtable"/>
  <element name="mspace" children="0"/>
  <element name="mglyph" children="0"/>
  <element name="none" children="0"/>
  <element name="maligngroup" children="0"/>
  <element name="malignmark" children="0"/>
  <element name="mprescripts" children="0" parents="mmultiscripts"/>

  <!-- What `mstyle` and `math` hand down, and to whom. An heir that has an attribute of `unless` gets nothing. -->
  <inherited name="mathvariant" heirs="mi mn mo ms mtext" unless="mathvariant fontweight fontstyle"/>
  <inherited name="fontweight" heirs="mi mn mo ms mtext" unless="fontweight mathvariant"/>
  <inherited name="fontstyle" heirs="mi mn mo ms mtext" unless="fontstyle mathvariant"/>
  <inherited name="linethickness" heirs="mfrac" unless="linethickness"/>
  <inherited name="bevelled" heirs="mfrac" unless="bevelled"/>
  <inherited name="open" heirs="mfenced" unless="open"/>
  <inherited name="close" heirs="mfenced" unless="close"/>
  <inherited name="separators" heirs="mfenced" unless="separators"/>
  <inherited name="lspace" heirs="mo" unless="lspace"/>
  <inherited name="rspace" heirs="mo" unless="rspace"/>
  <inherited name="stretchy" heirs="mo" unless="stretchy"/>
  <inherited name="lquote" heirs="ms" unless="lquote"/>
  <inherited name="rquote" heirs="ms" unless="rquote"/>

  <!-- Named lengths. A space is that many eighteenths of an em. -->
  <space name="veryverythinmathspace" length="0.0556em"/>
  <space name="verythinmathspace" length="0.1111em"/>
  <space name="thinmathspace" length="0.1667em"/>
  <space name="mediummathspace" length="0.2222em"/>
  <space name="thickmathspace" length="0.2778em"/>
  <space name="verythickmathspace" length="0.3333em"/>
  <space name="veryverythickmathspace" length="0.3889em"/>
  <size name="thin" of="linethickness" length="67%"/>
  <size name="medium" of="linethickness" length="100%"/>
  <size name="thick" of="linethickness" length="167%"/>
  <size name="small" of="mathsize" length="75%"/>
  <size name="normal" of="mathsize" length="100%"/>
  <size name="big" of="mathsize" length="150%"/>

  <!-- The spellings of a whole token that canonical.om replaces. -->
  <sign is="−"><for>-</for><for>‐</for><for>–</for></sign>
  <sign is="⋅"><for>*</for><for>∗</for><for>·</for><for>∙</for></sign>
  <sign is="|"><for>∣</for></sign>
  <sign is="⟨"><for>&#x3008;</for></sign>
  <sign is="⟩"><for>&#x3009;</for></sign>
  <sign is="≤"><for>≦</for><for>⩽</for><for>&lt;=</for></sign>
  <sign is="≥"><for>≧</for><for>⩾</for><for>>=</for></sign>
  <sign is="≠"><for>!=</for></sign>
  <sign is="→"><for>-></for></sign>
  <sign is="±"><for>+-</for></sign>
  <sign is="…"><for>...</for></sign>
  <sign is="′"><for>'</for></sign>
  <sign is="″"><for>''</for><for>′′</for></sign>
  <sign is="¯"><for>‾</for></sign>
</presentation>
