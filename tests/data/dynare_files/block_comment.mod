// Right (Dynare 5.3): y=2.
var y; varexo e; parameters r; r=0.5;
model; y=1+r*y(-1)+e; end;
verbatim;
%{
set_param_value('r',0.9);
%}
end;
shocks; var e; stderr 0.1; end;
stoch_simul(order=1,irf=0,nomoments,noprint);
