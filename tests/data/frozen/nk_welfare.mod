// The built-in nk with welfare, which is a read-out with an expectation of its own.
var c (display='percent') pi (display='annualised') r (display='annualised')
    p_reset cost revenue disp d a welfare;
varexo e_d e_a;
parameters beta theta epsilon pi_bar phi_pi phi_y r_floor rho_d rho_a sd_d sd_a;

beta = 0.994;  theta = 0.75;  epsilon = 6;  pi_bar = 1.005;
phi_pi = 2;    phi_y = 0.25;  r_floor = 1;
rho_d = 0.8;   rho_a = 0.9;   sd_d = 0.0018;  sd_a = 0.0025;

model;
# discount = beta*exp(d);
[name='Euler equation']
1/c = discount*r/(c(+1)*pi(+1));
[name='price cost']
cost = c^2*disp/exp(2*a) + theta*discount*pi(+1)^epsilon*cost(+1);
[name='price revenue']
revenue = 1 + theta*discount*pi(+1)^(epsilon - 1)*revenue(+1);
[name='reset price']
p_reset = epsilon/(epsilon - 1)*cost/revenue;
[name='price index']
1 = theta*pi^(epsilon - 1) + (1 - theta)*p_reset^(1 - epsilon);
[name='price dispersion']
disp = theta*pi^epsilon*disp(-1) + (1 - theta)*p_reset^(-epsilon);
[name='policy rule']
r = max(r_floor, pi_bar/beta*(pi/pi_bar)^phi_pi*(c/STEADY_STATE(c))^phi_y);
[name='discount shock']
d = rho_d*d(-1) + e_d;
[name='technology']
a = rho_a*a(-1) + e_a;
[name='welfare']
welfare = log(c) - (c*disp/exp(a))^2/2 + discount*welfare(+1);
end;

steady_state_model;
pi = pi_bar;
r = pi_bar/beta;
p_reset = ((1 - theta*pi^(epsilon - 1))/(1 - theta))^(1/(1 - epsilon));
disp = (1 - theta)*p_reset^(-epsilon)/(1 - theta*pi^epsilon);
revenue = 1/(1 - theta*beta*pi^(epsilon - 1));
cost = p_reset*revenue*(epsilon - 1)/epsilon;
c = sqrt(cost*(1 - theta*beta*pi^epsilon)/disp);
d = 0;
a = 0;
welfare = (log(c) - (c*disp)^2/2)/(1 - beta);
end;

shocks;
var e_d; stderr sd_d;
var e_a; stderr sd_a;
end;
