// A borrower whose debt is limited by the value of a house.
// The small model of Guerrieri and Iacoviello (2017), with income risk added. The limit binds in
// the deterministic steady state, and is mostly slack with risk. Quarterly.
var
  c (display='percent', long_name='Consumption')
  h (display='level', long_name='Housing')
  b (display='level', long_name='Debt')
  mu (display='points', long_name='Multiplier on the limit')
  q (display='percent', long_name='House price')
  y (long_name='Income');
varexo e_q e_y;
parameters beta R j m delta rho_q rho_y sd_q sd_y;

beta = 0.99; R = 1.005; j = 0.12; m = 0.9; delta = 0.01; rho_q = 0.96; rho_y = 0.9; sd_q = 0.0175; sd_y = 0.01;

model;
[name='budget']
c + q*h = y + b - R*b(-1) + q*(1 - delta)*h(-1);
[name='Euler equation for debt']
1/c = beta*R/c(+1) + mu;
[name='Euler equation for housing']
q/c = j/h + beta*(1 - delta)*q(+1)/c(+1) + mu*m*q;
[name='collateral']
min(mu, m*q*h - b) = 0;
[name='house price']
log(q) = rho_q*log(q(-1)) + e_q;
[name='income']
log(y) = rho_y*log(y(-1)) + e_y;
end;

steady_state_model;
q = 1; y = 1; ratio = j/(1 - beta*(1 - delta) - (1 - beta*R)*m);
c = 1/(1 + ratio*(delta + (R - 1)*m)); h = ratio*c; b = m*h; mu = (1 - beta*R)/c;
end;

shocks;
var e_q; stderr sd_q;
var e_y; stderr sd_y;
end;
