// Right (Dynare 5.3): y=6, b=18.
var y a; varexo e; parameters b;
b=2;
change_type(parameters) a; change_type(var) b;
a=3;
model; y=0.5*y(-1)+a+e; b=y*a; end;
shocks; var e; stderr 0.1; end;
stoch_simul(order=1,irf=0,nomoments,noprint);
