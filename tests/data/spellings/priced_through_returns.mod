// Long-run risk, with the discount factor and the return as variables, as most files have them.
// Right, at rest: wc 518.21, pd 254.39, rf 1.00217 (collocation).
var x g gd wc pd m rf rm erp; varexo ex eg ed; parameters de ga psi th rho phi mu sg lev phid;
de=0.998; ga=10; psi=1.5; th=(1-ga)/(1-1/psi); mu=0.0015; rho=0.979; phi=0.044; sg=0.0078; lev=3; phid=4.5;
model;
x = rho*x(-1)+phi*sg*ex;
g = mu+x(-1)+sg*eg;
gd = mu+lev*x(-1)+phid*sg*ed;
m = de^th*exp(-th/psi*g)*((1+wc)/wc(-1)*exp(g))^(th-1);
1 = m(+1)*(1+wc(+1))/wc*exp(g(+1));
rm = (1+pd)/pd(-1)*exp(gd);
1 = m(+1)*rm(+1);
1 = rf*m(+1);
erp = 1200*(rm(+1)-rf);
end;
steady_state_model;
x=0; g=mu; gd=mu; m=de*exp(-mu/psi); wc=m*exp(mu)/(1-m*exp(mu)); pd=wc; rf=1/m; rm=rf; erp=0;
end;
shocks; var ex=1; var eg=1; var ed=1; end;
stoch_simul(order=3,pruning);
