<article id="unclosed">
  <title>An article that is not well-formed, to show how failures are reported
</article>
