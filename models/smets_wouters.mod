// The Smets-Wouters economy in nonlinear form, with seven shocks and a zero lower bound.
// Smets and Wouters (2007), "Shocks and Frictions in US Business Cycles", at its posterior mode.
// Quarterly and detrended; rates are gross. docs/models/smets_wouters.md lists the departures.

var y (display='percent') c (display='percent') inv (display='percent') hours (display='percent')
    w (display='percent') pi (display='annualised') r (display='annualised')
    notional (display='annualised') gap (display='points') lambda n k u q rk mc
    p_reset p_revenue p_cost disp_p w_reset w_revenue w_cost disp_w
    a b g mu m markup_p markup_w outlook_p outlook_w;
varexo e_a e_b e_g e_mu e_m e_p e_w;
parameters beta gamma sigma habit sigma_l alpha delta kappa psi g_share
           phi_p phi_w xi_p xi_w kimball_p kimball_w iota_p iota_w
           pi_target rho phi_pi phi_gap phi_change r_floor
           rho_a rho_b rho_g rho_mu rho_m rho_p rho_w ma_p ma_w g_on_a
           sd_a sd_b sd_g sd_mu sd_m sd_p sd_w
           discount r_ss rk_ss eps_p eps_w slope_p slope_w theta_p theta_w y_ss chi;

beta = 0.9984;   gamma = 1.0043;  sigma = 1.395;    habit = 0.712;     sigma_l = 1.92;
alpha = 0.193;   delta = 0.025;   kappa = 5.49;     psi = 0.547;       g_share = 0.18;
phi_p = 1.615;   xi_p = 0.656;    kimball_p = 10;   iota_p = 0.228;
phi_w = 1.5;     xi_w = 0.738;    kimball_w = 10;   iota_w = 0.592;
rho = 0.815;     phi_pi = 2.03;   phi_gap = 0.085;  phi_change = 0.223;
pi_target = 1.005;                // the estimate is 1.0082
r_floor = 1;

// Shocks have the article's units: each enters one log-linear equation with a coefficient of 1.
rho_a = 0.959;   sd_a = 0.00452;
rho_b = 0.182;   sd_b = 0.00242;
rho_g = 0.976;   sd_g = 0.0052;   g_on_a = 0.526;
rho_mu = 0.71;   sd_mu = 0.0045;
rho_m = 0.127;   sd_m = 0.0024;
rho_p = 0.904;   sd_p = 0.00141;  ma_p = 0.745;
rho_w = 0.972;   sd_w = 0.00244;  ma_w = 0.888;

discount = beta*gamma^(1 - sigma);  // of anything that grows with the trend
r_ss = pi_target*gamma/discount;
rk_ss = gamma/discount - 1 + delta;
eps_p = phi_p/(phi_p - 1);
eps_w = phi_w/(phi_w - 1);

// The estimated slopes of the Phillips curves, and the Calvo probabilities that give them when
// demand has a constant elasticity: (1 - theta)*(1 - discount*theta)/theta = slope.
slope_p = (1 - xi_p)*(1 - discount*xi_p)/xi_p/(1 + (phi_p - 1)*kimball_p);
slope_w = (1 - xi_w)*(1 - discount*xi_w)/xi_w/(1 + (phi_w - 1)*kimball_w);
theta_p = 2/(1 + discount + slope_p + sqrt((1 + discount + slope_p)^2 - 4*discount));
theta_w = 2/(1 + discount + slope_w + sqrt((1 + discount + slope_w)^2 - 4*discount));

model;
# h = habit/gamma;
# stiffness = kappa*gamma^2;
# growth = inv/inv(-1);
# growth_next = inv(+1)/inv;
# installed = k(-1)/gamma;
# gross_output = exp(a)*(u*installed)^alpha*n^(1 - alpha);
# fixed_cost = (phi_p - 1)*y_ss;
# u_cost = rk_ss*(u - 1 + psi/(1 - psi)/2*(u - 1)^2);
# u_cost_next = rk_ss*(u(+1) - 1 + psi/(1 - psi)/2*(u(+1) - 1)^2);
# mrs = chi*(c - h*c(-1))*hours^sigma_l;
// Price and wage inflation in excess of indexation.
# excess_p = pi/pi(-1)^iota_p/pi_target^(1 - iota_p);
# excess_p_next = pi(+1)/pi^iota_p/pi_target^(1 - iota_p);
# excess_w = pi*w/w(-1)/pi(-1)^iota_w/pi_target^(1 - iota_w);
# excess_w_next = pi(+1)*w(+1)/w/pi^iota_w/pi_target^(1 - iota_w);
// From the article's units to the economy's.
# premium = exp(b*sigma*(1 + h)/(1 - h));
# efficiency = exp(mu*(1 + discount)*stiffness);
# efficiency_next = exp(mu(+1)*(1 + discount)*stiffness);
# wedge_p = 1 + markup_p*(1 + discount*iota_p)/slope_p;
# wedge_w = 1 + markup_w*(1 + discount)/slope_w;

[name='marginal utility']
lambda = (c - h*c(-1))^(-sigma)*exp((sigma - 1)*chi*hours^(1 + sigma_l)/(1 + sigma_l));
[name='Euler equation']
lambda = discount/gamma*r*premium*lambda(+1)/pi(+1);
[name='price of capital']
q = discount/gamma*lambda(+1)/lambda*(rk(+1)*u(+1) - u_cost_next + (1 - delta)*q(+1));
[name='investment']
1 = q*efficiency*(1 - stiffness/2*(growth - 1)^2 - stiffness*(growth - 1)*growth)
    + discount*lambda(+1)/lambda*q(+1)*efficiency_next*stiffness*(growth_next - 1)*growth_next^2;
[name='capital accumulation']
k = (1 - delta)*installed + efficiency*(1 - stiffness/2*(growth - 1)^2)*inv;
[name='utilisation']
rk = rk_ss*(1 + psi/(1 - psi)*(u - 1));

[name='production']
disp_p*y = gross_output - fixed_cost;
[name='labour demand']
w*n = (1 - alpha)*mc*gross_output;
[name='capital demand']
rk*u*installed = alpha*mc*gross_output;
[name='goods market']
y = c + inv + g_share*y_ss*exp(g/g_share) + u_cost*installed;

[name='price revenue']
p_revenue = lambda*y + theta_p*discount*excess_p_next^(eps_p - 1)*p_revenue(+1);
[name='price cost']
p_cost = lambda*y*mc*wedge_p + theta_p*discount*excess_p_next^eps_p*p_cost(+1);
[name='reset price']
p_reset*p_revenue = phi_p*p_cost;
[name='price index']
1 = theta_p*excess_p^(eps_p - 1) + (1 - theta_p)*p_reset^(1 - eps_p);
[name='price dispersion']
disp_p = (1 - theta_p)*p_reset^(-eps_p) + theta_p*excess_p^eps_p*disp_p(-1);

[name='wage revenue']
w_revenue = lambda*n*w + theta_w*discount*excess_w_next^(eps_w - 1)*w_revenue(+1);
[name='wage cost']
w_cost = lambda*n*mrs*wedge_w + theta_w*discount*excess_w_next^eps_w*w_cost(+1);
[name='reset wage, relative to the average wage']
w_reset*w_revenue = phi_w*w_cost;
[name='wage index']
1 = theta_w*excess_w^(eps_w - 1) + (1 - theta_w)*w_reset^(1 - eps_w);
[name='wage dispersion']
disp_w = (1 - theta_w)*w_reset^(-eps_w) + theta_w*excess_w^eps_w*disp_w(-1);
[name='hours supplied']
hours = disp_w*n;

[name='output gap, from normal hours and utilisation']
gap = phi_p*(alpha*log(u) + (1 - alpha)*log(n));
[name='notional rate']
notional = r_ss*(notional(-1)/r_ss)^rho*((pi/pi_target)^phi_pi*exp(phi_gap*gap))^(1 - rho)
           *exp(phi_change*(gap - gap(-1)) + m);
[name='lower bound']
r = max(r_floor, notional);

[name='technology']
a = rho_a*a(-1) + e_a;
[name='risk premium']
b = rho_b*b(-1) + e_b;
[name='spending']
g = rho_g*g(-1) + e_g + g_on_a*e_a;
[name='efficiency of investment']
mu = rho_mu*mu(-1) + e_mu;
[name='monetary policy']
m = rho_m*m(-1) + e_m;
// An ARMA(1,1) process needs one state: its outlook, the value expected for next quarter.
[name='price markup']
markup_p = outlook_p(-1) + e_p;
[name='outlook for the price markup']
outlook_p = rho_p*outlook_p(-1) + (rho_p - ma_p)*e_p;
[name='wage markup']
markup_w = outlook_w(-1) + e_w;
[name='outlook for the wage markup']
outlook_w = rho_w*outlook_w(-1) + (rho_w - ma_w)*e_w;
end;

steady_state_model;
n = 1; hours = 1; u = 1; q = 1; gap = 0;
p_reset = 1; w_reset = 1; disp_p = 1; disp_w = 1;
a = 0; b = 0; g = 0; mu = 0; m = 0; markup_p = 0; markup_w = 0; outlook_p = 0; outlook_w = 0;
pi = pi_target; r = r_ss; notional = r_ss; rk = rk_ss;
mc = 1/phi_p;
k = gamma*(alpha*mc/rk)^(1/(1 - alpha));
y_ss = mc*(k/gamma)^alpha;  // the fixed cost takes all profits
y = y_ss;
w = (1 - alpha)*y;
inv = (1 - (1 - delta)/gamma)*k;
c = (1 - g_share)*y - inv;
chi = w/phi_w/(c*(1 - habit/gamma));
lambda = (c*(1 - habit/gamma))^(-sigma)*exp((sigma - 1)*chi/(1 + sigma_l));
p_revenue = lambda*y/(1 - theta_p*discount);
p_cost = p_revenue/phi_p;
w_revenue = lambda*w/(1 - theta_w*discount);
w_cost = w_revenue/phi_w;
end;

shocks;
var e_a; stderr sd_a;
var e_b; stderr sd_b;
var e_g; stderr sd_g;
var e_mu; stderr sd_mu;
var e_m; stderr sd_m;
var e_p; stderr sd_p;
var e_w; stderr sd_w;
end;

steady;
check;
stoch_simul(order=2, irf=0, nograph) y c inv hours w pi r;
