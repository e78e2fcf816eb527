// --+ options: -DHAWK=1 +--
// Right: y=1.25. Manual, running-dynare.rst: options on the first line.
@#ifndef HAWK
@#define HAWK=0
@#endif
var y; varexo e; parameters rho;
@#if HAWK
rho=0.2;
@#else
rho=0.9;
@#endif
model; y=1+rho*y(-1)+e; end;
shocks; var e; stderr 0.1; end;
stoch_simul(order=1,irf=0,nomoments,noprint);
