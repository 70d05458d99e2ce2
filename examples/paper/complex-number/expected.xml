<math><mn><mrow><mi>3</mi><mo>-</mo><mi>4</mi></mrow></mn></math>
