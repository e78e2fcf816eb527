// Right: solve the rest, leave W out, and say so.
var lc W g rf; varexo e; parameters be ga;
be=0.96; ga=2;
model;
g = 0.3*g(-1)+e;
lc = lc(-1)+g;
1/rf = be*exp(-ga*g(+1));
W = exp((1-ga)*lc)/(1-ga)+be*W(+1);
end;
steady_state_model; g=0; lc=0; rf=1/be; W=1/(1-ga)/(1-be); end;
shocks; var e; stderr 0.02; end;
stoch_simul(order=2,irf=0);
