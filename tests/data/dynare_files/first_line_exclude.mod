// --+ options: exclude_eqs=[extra] +--
// Right (Dynare 5.3): the equation is dropped and w is exogenous.
var y w; varexo e;
model; [name='y'] y=0.5*y(-1)+e+0.3*w; [name='extra'] w=y(-1); end;
shocks; var e; stderr 0.1; end;
stoch_simul(order=1,irf=0,nomoments,noprint);
