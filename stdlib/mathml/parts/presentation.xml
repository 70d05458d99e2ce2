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

  <!-- The attributes that `mstyle` and `math` hand down. An heir that has the one in `unless` gets nothing. -->
  <inherited by="mi mn mo ms mtext">
    <mathvariant unless="fontweight fontstyle"/> <fontweight unless="mathvariant"/> <fontstyle unless="mathvariant"/>
  </inherited>
  <inherited by="mo">
    <lspace/> <rspace/> <stretchy/> <symmetric/> <minsize/> <maxsize/> <largeop/> <movablelimits/> <form/> <fence/>
    <separator/>
  </inherited>
  <inherited by="mtable">
    <columnalign/> <rowalign/> <columnspacing/> <rowspacing/> <columnlines/> <rowlines/> <frame/> <framespacing/>
  </inherited>
  <inherited by="mspace"> <width not-math=""/> <height not-math=""/> <depth not-math=""/> </inherited>
  <inherited by="mfrac"> <linethickness/> <bevelled/> </inherited>
  <inherited by="mfenced"> <open/> <close/> <separators/> </inherited>
  <inherited by="ms"> <lquote/> <rquote/> </inherited>
  <inherited by="mover munderover"> <accent/> </inherited>
  <inherited by="munder munderover"> <accentunder/> </inherited>
  <inherited by="menclose"> <notation/> </inherited>
  <inherited by="maction"> <selection/> </inherited>

  <!-- The accents of MathML 3's operator dictionary, and the combining marks that stand for them. -->
  <accents>
    ^_`~"'¨ª¯°²³´¸¹ºˆˇˉˊˋˍ˘˙˚˜˝˷‚‛„‟‴‵‶‷⁗‾⎴⎵⏜⏝⏞⏟⏠⏡︵︶︷︸
    ←→↔↚↛↜↝↞↠↢↣↤↦↩↪↫↬↭↮↶↷↼↽⇀⇁⇄⇆⇇⇉⇋⇌⇍⇎⇏⇐⇒⇔⇚⇛⇜⇝⇠⇢⇤⇥⇦⇨⇴⇶⇷⇸⇹⇺⇻⇼⇽⇾⇿⟵⟶⟷⟸⟹⟺⟻⟼⟽⟾⟿⥂⥃⥄⥊⥋⥎⥐⥒⥓⥖⥗⥚⥛⥞⥟
    &#x300;&#x301;&#x302;&#x303;&#x304;&#x305;&#x306;&#x307;&#x308;&#x30A;&#x30B;&#x30C;&#x311;&#x330;&#x331;&#x332;
    &#x20D0;&#x20D1;&#x20D6;&#x20D7;&#x20DB;&#x20DC;&#x20E1;
  </accents>
  <marks combining="&#x300;&#x301;&#x302;&#x303;&#x304;&#x305;&#x306;&#x307;&#x308;&#x30A;&#x30C;&#x332;"
    spacing="`´^~¯‾˘˙¨˚ˇ_"/>

  <!-- How `menclose` is drawn: a style, and strokes, which are the layers of a background. -->
  <notation name="top" style="border-top: 0.067em solid; padding-top: 0.15em"/>
  <notation name="bottom" style="border-bottom: 0.067em solid; padding-bottom: 0.15em"/>
  <notation name="left" style="border-left: 0.067em solid; padding-left: 0.2em"/>
  <notation name="right" style="border-right: 0.067em solid; padding-right: 0.2em"/>
  <notation name="actuarial" style="border-top: 0.067em solid; border-right: 0.067em solid; padding: 0.15em 0.2em"/>
  <notation name="madruwb" style="border-bottom: 0.067em solid; border-right: 0.067em solid; padding: 0.15em 0.2em"/>
  <notation name="box" style="border: 0.067em solid; padding: 0.2em"/>
  <notation name="roundedbox" style="border: 0.067em solid; border-radius: 0.3em; padding: 0.2em"/>
  <notation name="circle" style="border: 0.067em solid; border-radius: 50%; padding: 0.3em 0.35em"/>
  <notation name="longdiv" style="border-top: 0.067em solid; padding: 0.15em 0.1em 0.1em 0.45em">
    <stroke>radial-gradient(farthest-side at left, transparent calc(100% - 0.1em), currentColor calc(100% - 0.05em),
      transparent) left / 0.35em 100% no-repeat</stroke>
  </notation>
  <notation name="phasorangle" style="border-bottom: 0.067em solid; padding: 0.1em 0.1em 0.1em 0.6em">
    <stroke>linear-gradient(to top left, transparent calc(50% - 0.06em), currentColor, transparent calc(50% + 0.06em))
      left / 0.5em 100% no-repeat</stroke>
  </notation>
  <notation name="updiagonalstrike" style="padding-inline: 0.1em">
    <stroke>linear-gradient(to top left, transparent calc(50% - 0.06em), currentColor,
      transparent calc(50% + 0.06em))</stroke>
  </notation>
  <notation name="downdiagonalstrike" style="padding-inline: 0.1em">
    <stroke>linear-gradient(to top right, transparent calc(50% - 0.06em), currentColor,
      transparent calc(50% + 0.06em))</stroke>
  </notation>
  <notation name="verticalstrike" style="padding-inline: 0.1em">
    <stroke>linear-gradient(to right, transparent calc(50% - 0.06em), currentColor,
      transparent calc(50% + 0.06em))</stroke>
  </notation>
  <notation name="horizontalstrike" style="padding-inline: 0.1em">
    <stroke>linear-gradient(to top, transparent calc(50% - 0.06em), currentColor,
      transparent calc(50% + 0.06em))</stroke>
  </notation>
  <notation name="northeastarrow" style="padding-inline: 0.1em 0.3em; padding-top: 0.2em">
    <stroke>linear-gradient(to top left, transparent calc(50% - 0.06em), currentColor,
      transparent calc(50% + 0.06em))</stroke>
    <stroke>linear-gradient(to bottom left, currentColor 50%, transparent 0) top right / 0.3em 0.3em no-repeat</stroke>
  </notation>
  <notation name="updiagonalarrow" style="padding-inline: 0.1em 0.3em; padding-top: 0.2em">
    <stroke>linear-gradient(to top left, transparent calc(50% - 0.06em), currentColor,
      transparent calc(50% + 0.06em))</stroke>
    <stroke>linear-gradient(to bottom left, currentColor 50%, transparent 0) top right / 0.3em 0.3em no-repeat</stroke>
  </notation>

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
  <sign is="−"><for>-</for><for>‐</for><for>‑</for><for>–</for></sign>
  <sign is="⋅"><for>·</for><for>∙</for></sign>
  <sign is="∅"><for>⌀</for></sign>
  <sign is="□"><for>◻</for></sign>
  <sign is="■"><for>◼</for></sign>
  <sign is="∗"><for>*</for></sign>
  <sign is="|"><for>∣</for></sign>
  <sign is="‖"><for>∥</for></sign>
  <sign is="⊥"><for>⟂</for></sign>
  <sign is="∖"><for>⧵</for></sign>
  <sign is="⟨"><for>&#x3008;</for></sign>
  <sign is="⟩"><for>&#x3009;</for></sign>
  <sign is="≤"><for>≦</for><for>⩽</for><for>&lt;=</for></sign>
  <sign is="≥"><for>≧</for><for>⩾</for><for>>=</for></sign>
  <sign is="≠"><for>!=</for></sign>
  <sign is="≔"><for>:=</for></sign>
  <sign is=":"><for>∶</for></sign>
  <sign is="→"><for>-></for></sign>
  <sign is="±"><for>+-</for></sign>
  <sign is="…"><for>...</for></sign>
  <sign is="′"><for>'</for></sign>
  <sign is="″"><for>''</for><for>′′</for></sign>
  <sign is="‴"><for>'''</for><for>′′′</for><for>′″</for><for>″′</for></sign>
  <sign is="⁗"><for>''''</for><for>′′′′</for><for>″″</for><for>‴′</for><for>′‴</for></sign>
  <sign is="¯"><for>‾</for></sign>
  <sign is="Δ"><for>∆</for></sign>
  <sign is="μ"><for>µ</for></sign>

  <!-- The same, for a token that stands over or under another. -->
  <accent is="¯"><for>ˉ</for><for>&#x304;</for><for>&#x305;</for><for>―</for><for>—</for><for>−</for><for>_</for>
    <for>ˍ</for><for>&#x331;</for><for>&#x332;</for></accent>
  <accent is="^"><for>ˆ</for><for>&#x302;</for></accent>
  <accent is="~"><for>˜</for><for>∼</for><for>&#x303;</for><for>&#x330;</for></accent>
  <accent is="˙"><for>.</for><for>⋅</for><for>&#x307;</for></accent>
  <accent is="¨"><for>..</for><for>&#x308;</for></accent>
  <accent is="…"><for>...</for><for>&#x20DB;</for></accent>
  <accent is="ˇ"><for>&#x30C;</for></accent>
  <accent is="˘"><for>&#x306;</for></accent>
  <accent is="´"><for>ˊ</for><for>&#x301;</for></accent>
  <accent is="`"><for>ˋ</for><for>&#x300;</for></accent>
  <accent is="˚"><for>&#x30A;</for></accent>
  <accent is="→"><for>&#x20D7;</for><for>⟶</for></accent>
  <accent is="←"><for>&#x20D6;</for><for>⟵</for></accent>
  <accent is="↔"><for>&#x20E1;</for><for>⟷</for></accent>
  <accent is="⇀"><for>&#x20D1;</for></accent>
  <accent is="↼"><for>&#x20D0;</for></accent>
  <accent is="⏞"><for>︷</for></accent>
  <accent is="⏟"><for>︸</for></accent>
</presentation>
