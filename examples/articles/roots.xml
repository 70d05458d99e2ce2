<?xml version="1.0" encoding="UTF-8"?>
<article id="roots">
  <title>Roots &amp; squares</title>
  <p>The diagonal of a rectangle is
    <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><root/><apply><plus/><apply><power/><ci>a</ci><cn>2</cn></apply><apply><power/><ci>b</ci><cn>2</cn></apply></apply></apply></math>.</p>
</article>
