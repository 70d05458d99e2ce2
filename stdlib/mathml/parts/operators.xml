<!-- The operators and constants of Content MathML.
  cd, symbol    its csymbol; the symbol defaults to the name
  args          the numbers of arguments that it takes, if not any
  recast        its csymbol takes other arguments, so they are not counted
  chain         a relation of any number of arguments
  cn            the character that stands for it in a cn
  For display: shown (in place of the name), infix and level, associative, open and close,
  big (with a range), binder, tight (a simple argument needs no brackets). -->
<operators>
  <!-- Arithmetic -->
  <operator name="plus" cd="arith1" associative="" big="∑"/>
  <operator name="times" cd="arith1" associative="" big="∏"/>
  <operator name="minus" cd="arith1" args="1 2"/>
  <operator name="divide" cd="arith1" args="2"/>
  <operator name="power" cd="arith1" args="2"/>
  <operator name="root" cd="arith1" args="1 2"/>
  <operator name="abs" cd="arith1" args="1" open="|" close="|"/>
  <operator name="gcd" cd="arith1"/>
  <operator name="lcm" cd="arith1"/>
  <operator name="sum" cd="arith1" args="1" recast="" big="∑"/>
  <operator name="product" cd="arith1" args="1" recast="" big="∏"/>
  <operator name="quotient" cd="integer1" args="2"/>
  <operator name="factorial" cd="integer1" args="1"/>
  <operator name="factorof" cd="integer1" args="2" infix="∣" level="2"/>
  <operator name="rem" cd="integer1" symbol="remainder" args="2" infix="mod" level="4"/>
  <operator name="floor" cd="rounding1" args="1" open="⌊" close="⌋"/>
  <operator name="ceiling" cd="rounding1" args="1" open="⌈" close="⌉"/>
  <operator name="min" cd="minmax1"/>
  <operator name="max" cd="minmax1"/>
  <operator name="conjugate" cd="complex1" args="1"/>
  <operator name="real" cd="complex1" args="1" shown="ℜ"/>
  <operator name="imaginary" cd="complex1" args="1" shown="ℑ"/>
  <operator name="arg" cd="complex1" symbol="argument" args="1"/>
  <!-- Elementary functions -->
  <operator name="exp" cd="transc1" args="1"/>
  <operator name="ln" cd="transc1" args="1" tight=""/>
  <operator name="log" cd="transc1" args="1" recast="" tight=""/>
  <operator name="sin" cd="transc1" args="1" tight=""/>
  <operator name="cos" cd="transc1" args="1" tight=""/>
  <operator name="tan" cd="transc1" args="1" tight=""/>
  <operator name="sec" cd="transc1" args="1" tight=""/>
  <operator name="csc" cd="transc1" args="1" tight=""/>
  <operator name="cot" cd="transc1" args="1" tight=""/>
  <operator name="sinh" cd="transc1" args="1" tight=""/>
  <operator name="cosh" cd="transc1" args="1" tight=""/>
  <operator name="tanh" cd="transc1" args="1" tight=""/>
  <operator name="sech" cd="transc1" args="1" tight=""/>
  <operator name="csch" cd="transc1" args="1" tight=""/>
  <operator name="coth" cd="transc1" args="1" tight=""/>
  <operator name="arcsin" cd="transc1" args="1" tight=""/>
  <operator name="arccos" cd="transc1" args="1" tight=""/>
  <operator name="arctan" cd="transc1" args="1" tight=""/>
  <operator name="arcsec" cd="transc1" args="1" tight=""/>
  <operator name="arccsc" cd="transc1" args="1" tight=""/>
  <operator name="arccot" cd="transc1" args="1" tight=""/>
  <operator name="arcsinh" cd="transc1" args="1" tight=""/>
  <operator name="arccosh" cd="transc1" args="1" tight=""/>
  <operator name="arctanh" cd="transc1" args="1" tight=""/>
  <operator name="arcsech" cd="transc1" args="1" tight=""/>
  <operator name="arccsch" cd="transc1" args="1" tight=""/>
  <operator name="arccoth" cd="transc1" args="1" tight=""/>
  <!-- Relations and logic -->
  <operator name="eq" cd="relation1" chain="" infix="=" level="1"/>
  <operator name="neq" cd="relation1" args="2" infix="≠" level="1"/>
  <operator name="lt" cd="relation1" chain="" infix="&lt;" level="1"/>
  <operator name="gt" cd="relation1" chain="" infix=">" level="1"/>
  <operator name="leq" cd="relation1" chain="" infix="≤" level="1"/>
  <operator name="geq" cd="relation1" chain="" infix="≥" level="1"/>
  <operator name="approx" cd="relation1" args="2" infix="≈" level="1"/>
  <operator name="and" cd="logic1" associative="" infix="∧" level="1" big="⋀"/>
  <operator name="or" cd="logic1" associative="" infix="∨" level="1" big="⋁"/>
  <operator name="xor" cd="logic1" associative="" infix="xor" level="1"/>
  <operator name="not" cd="logic1" args="1"/>
  <operator name="implies" cd="logic1" args="2" infix="⇒" level="1"/>
  <operator name="equivalent" cd="logic1" args="2" infix="≡" level="1"/>
  <operator name="true" cd="logic1"/>
  <operator name="false" cd="logic1"/>
  <operator name="forall" cd="quant1" args="1" binder="∀"/>
  <operator name="exists" cd="quant1" args="1" binder="∃"/>
  <!-- Functions and calculus -->
  <operator name="inverse" cd="fns1" args="1"/>
  <operator name="domain" cd="fns1" args="1"/>
  <operator name="image" cd="fns1" args="1"/>
  <operator name="codomain" cd="fns1" symbol="range" args="1"/>
  <operator name="compose" cd="fns1" symbol="left_compose" associative="" infix="∘" level="4"/>
  <operator name="ident" cd="fns1" symbol="identity" shown="id"/>
  <operator name="int" cd="calculus1" args="1"/>
  <operator name="diff" cd="calculus1" args="1"/>
  <operator name="partialdiff" cd="calculus1" args="1 2"/>
  <operator name="limit" cd="limit1" args="1" recast="" big="lim"/>
  <operator name="tendsto" args="2" infix="→" level="2"/>
  <operator name="divergence" cd="veccalc1" args="1" shown="div"/>
  <operator name="grad" cd="veccalc1" args="1"/>
  <operator name="curl" cd="veccalc1" args="1"/>
  <operator name="laplacian" cd="veccalc1" symbol="Laplacian" args="1"/>
  <!-- Sets -->
  <operator name="union" cd="set1" associative="" infix="∪" level="3" big="⋃"/>
  <operator name="intersect" cd="set1" associative="" infix="∩" level="4" big="⋂"/>
  <operator name="in" cd="set1" args="2" infix="∈" level="2"/>
  <operator name="notin" cd="set1" args="2" infix="∉" level="2"/>
  <operator name="subset" cd="set1" chain="" infix="⊆" level="2"/>
  <operator name="prsubset" cd="set1" chain="" infix="⊂" level="2"/>
  <operator name="notsubset" cd="set1" args="2" infix="⊈" level="2"/>
  <operator name="notprsubset" cd="set1" args="2" infix="⊄" level="2"/>
  <operator name="setdiff" cd="set1" args="2" infix="∖" level="3"/>
  <operator name="cartesianproduct" cd="set1" symbol="cartesian_product" infix="×" level="4"/>
  <operator name="card" cd="set1" symbol="size" args="1" open="|" close="|"/>
  <operator name="emptyset" cd="set1" shown="∅"/>
  <!-- Statistics and linear algebra -->
  <operator name="mean" cd="s_data1" open="⟨" close="⟩"/>
  <operator name="sdev" cd="s_data1" shown="σ"/>
  <operator name="variance" cd="s_data1"/>
  <operator name="median" cd="s_data1"/>
  <operator name="mode" cd="s_data1"/>
  <operator name="moment"/>
  <operator name="selector" args="1 2 3"/>
  <operator name="determinant" cd="linalg1" args="1" shown="det" tight=""/>
  <operator name="transpose" cd="linalg1" args="1"/>
  <operator name="vectorproduct" cd="linalg1" args="2" infix="×" level="4"/>
  <operator name="scalarproduct" cd="linalg1" args="2" infix="⋅" level="4"/>
  <operator name="outerproduct" cd="linalg1" args="2" infix="⊗" level="4"/>
  <!-- Constants -->
  <operator name="integers" cd="setname1" symbol="Z" shown="ℤ"/>
  <operator name="reals" cd="setname1" symbol="R" shown="ℝ"/>
  <operator name="rationals" cd="setname1" symbol="Q" shown="ℚ"/>
  <operator name="naturalnumbers" cd="setname1" symbol="N" shown="ℕ"/>
  <operator name="complexes" cd="setname1" symbol="C" shown="ℂ"/>
  <operator name="primes" cd="setname1" symbol="P" shown="ℙ"/>
  <operator name="pi" cd="nums1" cn="π" shown="π"/>
  <operator name="infinity" cd="nums1" cn="∞" shown="∞"/>
  <operator name="exponentiale" cd="nums1" symbol="e" cn="ⅇ" shown="e"/>
  <operator name="imaginaryi" cd="nums1" symbol="i" cn="ⅈ" shown="i"/>
  <operator name="eulergamma" cd="nums1" symbol="gamma" cn="γ" shown="γ"/>
  <operator name="notanumber" cd="nums1" symbol="NaN" shown="NaN"/>
</operators>
