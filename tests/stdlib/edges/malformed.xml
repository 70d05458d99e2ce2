<formulas>
<math><apply><divide/><cn>1</cn></apply></math>
<math><reln><neq/><ci> a </ci></reln></math>
<math><apply><fn><divide/></fn><cn>1</cn></apply></math>
<math><apply><csymbol cd="arith1">divide</csymbol><cn>1</cn></apply></math>
<math><apply><sin/><cn> 1 </cn><cn>2</cn></apply></math>
<math><apply><root/><cn>1</cn><cn>2</cn><cn>3</cn></apply></math>
<math><apply></apply></math>
<math><apply><plus/>x<cn>1</cn></apply></math>
<math><apply><plus>x</plus><cn>1</cn><cn>2</cn></apply></math>
<math><foo><apply><root/><cn>1</cn></apply></foo></math>
<math><x:plus xmlns:x="urn:x"/></math>
<math><apply><sum/><bvar><ci>i</ci></bvar><lowlimit><cn>1</cn><cn>2</cn></lowlimit><uplimit><ci>n</ci></uplimit><cn>1</cn></apply></math>
<math><apply><int/><bvar><ci>x</ci></bvar><interval><cn>1</cn></interval><cn>1</cn></apply></math>
<math><apply><diff/><bvar><ci>x</ci><degree></degree></bvar><cn>1</cn></apply></math>
<math><bvar><ci>x</ci></bvar></math>
<math><piecewise><piece><cn>1</cn></piece><otherwise><cn>2</cn></otherwise></piecewise></math>
<math><piecewise><cn>1</cn></piecewise></math>
<math><otherwise><cn>1</cn></otherwise></math>
<math><interval closure="ajar"><cn>1</cn><cn>2</cn></interval></math>
<math><fn><ci>a</ci><ci>b</ci></fn></math>
<math><lambda><bvar><ci>x</ci></bvar></lambda></math>
<math><cn>1<sep/>2</cn></math>
<math><declare><cn>1</cn><cn>2</cn></declare></math>
<math><semantics><annotation>x</annotation></semantics></math>
</formulas>
