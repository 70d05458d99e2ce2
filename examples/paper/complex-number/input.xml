<math><cn type="complex-cartesian">3<sep/>4</cn></math>
