<table>
  <tr><td>1</td><th>2</th><td>3</td></tr>
  <tr><td>4</td></tr>
  <tr><td>5</td><th>6</th></tr>
</table>
