// Right: read, as in Dynare.
var x s;
varexo e;
model;
x = 0.5*x(-1) + e;
s = x
@#for i in 1:120
 + 0.9*(x
@#endfor
@#for i in 1:120
)
@#endfor
;
end;
shocks; var e; stderr 0.01; end;
stoch_simul(order=1, irf=0, nomoments);
