<table>
  <tr><td>1</td><td>2</td><td>3</td></tr>
  <tr><td>4</td></tr>
  <tr><td>5</td><td>6</td></tr>
</table>
