<!-- The elements of Content MathML.
  args             the numbers of arguments that it takes, if not any
  cd, or, symbol   an operator's csymbol, in one of two dictionaries; the symbol defaults to the name
  recast           its csymbol takes other arguments, so they are not counted
  chain            a relation of any number of arguments
  cn               the character that stands for it in a cn
  level, needs     how tightly it binds, and how tightly its operands must; the scale is in present.om
  For display: shown (in place of the name), infix, open and close, big (with a range), binder,
  ranged (another notation that takes a range), constant, tight (a simple argument needs no brackets). -->
<content>
  <presentation>mi mo mn ms mtext mspace mglyph mrow mfrac msqrt mroot mstyle merror mpadded mphantom mfenced menclose
    msub msup msubsup munder mover munderover mmultiscripts mprescripts none mtable mtr mtd mlabeledtr maligngroup
    malignmark maction mstack mlongdiv msgroup msrow mscarries mscarry msline</presentation>

  <!-- Forms. One with `takes` holds no bare text, and the words are for the warning. -->
  <form name="csymbol"/> <form name="cs"/> <form name="cbytes"/> <form name="cerror"/> <form name="share"/>
  <form name="sep"/> <form name="annotation"/> <form name="annotation-xml"/>
  <form name="cn" takes="one `sep` at most, in a rational, complex or e-notation number"/>
  <form name="set" takes="expressions" open="{" close="}"/>
  <form name="list" takes="expressions" open="(" close=")"/>
  <form name="vector" takes="expressions" open="[" close="]"/>
  <form name="matrix" takes="rows" open="[" close="]"/>
  <form name="matrixrow" takes="expressions" open="[" close="]"/>
  <form name="interval" args="2" takes="two ends, and a closure of open, closed, open-closed or closed-open"/>
  <form name="lambda" args="1" takes="one body" level="7"/>
  <form name="fn" args="1" takes="one expression"/>
  <form name="semantics" takes="an expression, and then annotations"/>
  <form name="declare" args="1 2" takes="a name, and perhaps its value"/>
  <form name="piecewise" takes="only `piece` and `otherwise`" level="2"/>
  <form name="piece" args="2" takes="a value and a condition, and must stand in `piecewise`"/>
  <form name="otherwise" args="1" takes="a value, and must stand in `piecewise`"/>
  <form name="bvar" args="1"/> <form name="condition" args="1"/> <form name="domainofapplication" args="1" needs="3"/>
  <form name="lowlimit" args="1" needs="2"/> <form name="uplimit" args="1" needs="2"/>
  <form name="degree" args="1"/> <form name="momentabout" args="1"/> <form name="logbase" args="1"/>

  <!-- Arithmetic -->
  <operator name="plus" cd="arith1" associative="" big="∑" infix="+" level="4" needs="4"/>
  <operator name="times" cd="arith1" associative="" big="∏" infix="×" level="6" needs="6"/>
  <operator name="minus" cd="arith1" args="1 2" infix="−" level="4"/>
  <operator name="divide" cd="arith1" args="2" level="6" needs="7"/>
  <operator name="power" cd="arith1" args="2" level="8"/>
  <operator name="root" cd="arith1" args="1 2" level="9"/>
  <operator name="abs" cd="arith1" args="1" open="|" close="|"/>
  <operator name="gcd" cd="arith1"/>
  <operator name="lcm" cd="arith1"/>
  <operator name="sum" cd="arith1" args="1" recast="" big="∑" level="6" needs="5"/>
  <operator name="product" cd="arith1" args="1" recast="" big="∏" level="6" needs="5"/>
  <operator name="quotient" cd="integer1" args="2" level="9" needs="7"/>
  <operator name="factorial" cd="integer1" args="1" level="8"/>
  <operator name="factorof" cd="integer1" args="2" infix="∣" level="2" needs="3"/>
  <operator name="rem" cd="integer1" symbol="remainder" args="2" infix="mod" level="5" needs="7"/>
  <operator name="floor" cd="rounding1" args="1" open="⌊" close="⌋"/>
  <operator name="ceiling" cd="rounding1" args="1" open="⌈" close="⌉"/>
  <operator name="min" cd="minmax1" shown="min" open="{" close="}" ranged=""/>
  <operator name="max" cd="minmax1" shown="max" open="{" close="}" ranged=""/>
  <operator name="conjugate" cd="complex1" args="1" level="9"/>
  <operator name="real" cd="complex1" args="1" shown="ℜ"/>
  <operator name="imaginary" cd="complex1" args="1" shown="ℑ"/>
  <operator name="arg" cd="complex1" symbol="argument" args="1"/>

  <!-- Elementary functions -->
  <operator name="exp" cd="transc1" args="1" level="8"/> <operator name="ln" cd="transc1" args="1" tight=""/>
  <operator name="log" cd="transc1" args="1" recast="" tight=""/> <operator name="sin" cd="transc1" args="1" tight=""/>
  <operator name="cos" cd="transc1" args="1" tight=""/> <operator name="tan" cd="transc1" args="1" tight=""/>
  <operator name="sec" cd="transc1" args="1" tight=""/> <operator name="csc" cd="transc1" args="1" tight=""/>
  <operator name="cot" cd="transc1" args="1" tight=""/> <operator name="sinh" cd="transc1" args="1" tight=""/>
  <operator name="cosh" cd="transc1" args="1" tight=""/> <operator name="tanh" cd="transc1" args="1" tight=""/>
  <operator name="sech" cd="transc1" args="1" tight=""/> <operator name="csch" cd="transc1" args="1" tight=""/>
  <operator name="coth" cd="transc1" args="1" tight=""/> <operator name="arcsin" cd="transc1" args="1" tight=""/>
  <operator name="arccos" cd="transc1" args="1" tight=""/> <operator name="arctan" cd="transc1" args="1" tight=""/>
  <operator name="arcsec" cd="transc1" args="1" tight=""/> <operator name="arccsc" cd="transc1" args="1" tight=""/>
  <operator name="arccot" cd="transc1" args="1" tight=""/> <operator name="arcsinh" cd="transc1" args="1" tight=""/>
  <operator name="arccosh" cd="transc1" args="1" tight=""/> <operator name="arctanh" cd="transc1" args="1" tight=""/>
  <operator name="arcsech" cd="transc1" args="1" tight=""/> <operator name="arccsch" cd="transc1" args="1" tight=""/>
  <operator name="arccoth" cd="transc1" args="1" tight=""/>

  <!-- Relations and logic -->
  <operator name="eq" cd="relation1" chain="" infix="=" level="1" needs="2"/>
  <operator name="neq" cd="relation1" args="2" infix="≠" level="1" needs="2"/>
  <operator name="lt" cd="relation1" chain="" infix="&lt;" level="1" needs="2"/>
  <operator name="gt" cd="relation1" chain="" infix=">" level="1" needs="2"/>
  <operator name="leq" cd="relation1" chain="" infix="≤" level="1" needs="2"/>
  <operator name="geq" cd="relation1" chain="" infix="≥" level="1" needs="2"/>
  <operator name="approx" cd="relation1" args="2" infix="≈" level="1" needs="2"/>
  <operator name="and" cd="logic1" associative="" infix="∧" level="1" needs="2" big="⋀"/>
  <operator name="or" cd="logic1" associative="" infix="∨" level="1" needs="2" big="⋁"/>
  <operator name="xor" cd="logic1" associative="" infix="xor" level="1" needs="2"/>
  <operator name="not" cd="logic1" args="1" level="7" needs="7"/>
  <operator name="implies" cd="logic1" args="2" infix="⇒" level="1" needs="2"/>
  <operator name="equivalent" cd="logic1" args="2" infix="≡" level="1" needs="2"/>
  <operator name="true" cd="logic1" constant=""/>
  <operator name="false" cd="logic1" constant=""/>
  <operator name="forall" cd="quant1" args="1" binder="∀" level="7" ranged=""/>
  <operator name="exists" cd="quant1" args="1" binder="∃" level="7" ranged=""/>

  <!-- Functions and calculus -->
  <operator name="inverse" cd="fns1" args="1" level="8"/>
  <operator name="domain" cd="fns1" args="1"/>
  <operator name="image" cd="fns1" args="1"/>
  <operator name="codomain" cd="fns1" symbol="range" args="1"/>
  <operator name="compose" cd="fns1" symbol="left_compose" associative="" infix="∘" level="5" needs="7"/>
  <operator name="ident" cd="fns1" symbol="identity" shown="id"/>
  <operator name="int" cd="calculus1" args="1" big="∫" level="6" needs="5"/>
  <operator name="diff" cd="calculus1" args="1" level="7" ranged=""/>
  <operator name="partialdiff" cd="calculus1" args="1 2" shown="∂" level="7" ranged=""/>
  <operator name="limit" cd="limit1" args="1" recast="" big="lim" level="6" needs="5"/>
  <operator name="tendsto" args="2" infix="→" level="2" needs="3"/>
  <operator name="divergence" cd="veccalc1" args="1" shown="div"/>
  <operator name="grad" cd="veccalc1" args="1"/>
  <operator name="curl" cd="veccalc1" args="1"/>
  <operator name="laplacian" cd="veccalc1" symbol="Laplacian" args="1"/>

  <!-- Sets -->
  <operator name="union" cd="set1" or="multiset1" associative="" infix="∪" level="3" needs="5" big="⋃"/>
  <operator name="intersect" cd="set1" or="multiset1" associative="" infix="∩" level="5" needs="7" big="⋂"/>
  <operator name="in" cd="set1" or="multiset1" args="2" infix="∈" level="2" needs="3"/>
  <operator name="notin" cd="set1" or="multiset1" args="2" infix="∉" level="2" needs="3"/>
  <operator name="subset" cd="set1" or="multiset1" chain="" infix="⊆" level="2" needs="3"/>
  <operator name="prsubset" cd="set1" or="multiset1" chain="" infix="⊂" level="2" needs="3"/>
  <operator name="notsubset" cd="set1" or="multiset1" args="2" infix="⊈" level="2" needs="3"/>
  <operator name="notprsubset" cd="set1" or="multiset1" args="2" infix="⊄" level="2" needs="3"/>
  <operator name="setdiff" cd="set1" or="multiset1" args="2" infix="∖" level="3" needs="5"/>
  <operator name="cartesianproduct" cd="set1" or="multiset1" symbol="cartesian_product" infix="×" level="5" needs="7"/>
  <operator name="card" cd="set1" or="multiset1" symbol="size" args="1" open="|" close="|"/>
  <operator name="emptyset" cd="set1" or="multiset1" shown="∅" constant=""/>

  <!-- Statistics and linear algebra -->
  <operator name="mean" cd="s_data1" or="s_dist1" open="⟨" close="⟩"/>
  <operator name="sdev" cd="s_data1" or="s_dist1" shown="σ"/>
  <operator name="variance" cd="s_data1" or="s_dist1" level="8"/>
  <operator name="median" cd="s_data1"/>
  <operator name="mode" cd="s_data1"/>
  <operator name="moment" level="9"/>
  <operator name="selector" args="1 2 3" level="9"/>
  <operator name="determinant" cd="linalg1" args="1" shown="det" tight=""/>
  <operator name="transpose" cd="linalg1" args="1" level="8"/>
  <operator name="vectorproduct" cd="linalg1" args="2" infix="×" level="5" needs="7"/>
  <operator name="scalarproduct" cd="linalg1" args="2" infix="⋅" level="5" needs="7"/>
  <operator name="outerproduct" cd="linalg1" args="2" infix="⊗" level="5" needs="7"/>

  <!-- Constants -->
  <operator name="integers" cd="setname1" symbol="Z" shown="ℤ" constant=""/>
  <operator name="reals" cd="setname1" symbol="R" shown="ℝ" constant=""/>
  <operator name="rationals" cd="setname1" symbol="Q" shown="ℚ" constant=""/>
  <operator name="naturalnumbers" cd="setname1" symbol="N" shown="ℕ" constant=""/>
  <operator name="complexes" cd="setname1" symbol="C" shown="ℂ" constant=""/>
  <operator name="primes" cd="setname1" symbol="P" shown="ℙ" constant=""/>
  <operator name="pi" cd="nums1" cn="π" shown="π" constant=""/>
  <operator name="infinity" cd="nums1" cn="∞" shown="∞" constant=""/>
  <operator name="exponentiale" cd="nums1" symbol="e" cn="ⅇ" shown="e" constant=""/>
  <operator name="imaginaryi" cd="nums1" symbol="i" cn="ⅈ" shown="i" constant=""/>
  <operator name="eulergamma" cd="nums1" symbol="gamma" cn="γ" shown="γ" constant=""/>
  <operator name="notanumber" cd="nums1" symbol="NaN" shown="NaN" constant=""/>
</content>
