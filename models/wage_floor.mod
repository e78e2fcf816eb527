// A monetary economy in which nominal wages cannot fall.
// As in Schmitt-Grohe and Uribe (2016), but closed. With floor = 1 and no trend inflation, the
// deterministic steady state is exactly on the kink. Quarterly; rates are gross.
var
  y (display='percent', long_name='Output')
  hours (long_name='Hours')
  w (display='percent', long_name='Real wage')
  pi (display='annualised', long_name='Inflation')
  r (display='annualised', long_name='Policy rate')
  slack (display='points', long_name='Unemployment')
  a (long_name='Log productivity')
  d (long_name='Discount shock');
varexo e_a e_d;
parameters beta alpha floor phi_pi phi_y rho sd_a sd_d;

beta = 0.99; alpha = 0.75; floor = 1; phi_pi = 1.5; phi_y = 0.5; rho = 0.8; sd_a = 0.007; sd_d = 0.002;

model;
[name='production']
y = exp(a)*hours^alpha;
[name='labour demand']
w = alpha*y/hours;
[name='Euler equation']
1/y = beta*exp(d)*r/(y(+1)*pi(+1));
[name='policy rule']
r = pi^phi_pi*hours^phi_y/beta;
[name='unemployment']
slack = 1 - hours;
[name='wage floor']
min(slack, w*pi/w(-1) - floor) = 0;
[name='technology']
a = rho*a(-1) + e_a;
[name='discount shock']
d = rho*d(-1) + e_d;
end;

steady_state_model;
hours = 1; y = 1; w = alpha; pi = 1; r = 1/beta;
end;

shocks;
var e_a; stderr sd_a;
var e_d; stderr sd_d;
end;
