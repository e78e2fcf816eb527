// New Keynesian economy with two wage-indexation rules.
// Model: Carrillo, Peersman and Wauters, "Endogenous Wage Indexation and Aggregate
// Shocks", technical appendix. docs/models/wage_indexation.md lists the corrections and the
// choices made here. Two of them, omega and the output gap in the rule, were made on the results.
//
// Between resets, a share xi of workers ("past") raises its wage with last quarter's
// inflation, and the rest ("trend") with the inflation target.
// y, c, w are divided by technology and lambda is multiplied by it.
// pi, pi_w, R are gross quarterly rates divided by the gross inflation target.
// Group aggregates are per member, so xi = 0 and xi = 1 are ordinary values.

// Column of Table 1: 2000 or 1974.
@#ifndef CALIBRATION
@#define CALIBRATION = 2000
@#endif
// 0: constant inflation target (case 1). 1: random-walk target (case 2).
// 2: a target that returns to its mean, for the responses of section E.
@#ifndef TARGET_SHOCK
@#define TARGET_SHOCK = 0
@#endif
// Growth term of the policy rule. 0: output (A.72). 1: detrended output. 2: output gap.
// 3: output gap, outside the factor 1 - rho_R, as in Smets and Wouters (2007).
@#ifndef RULE_GROWTH
@#define RULE_GROWTH = 0
@#endif
// 1: add the moments of each group's wages and hours, which section C.2 needs.
@#ifndef GROUP_MOMENTS
@#define GROUP_MOMENTS = 0
@#endif
@#if TARGET_SHOCK != 0 && TARGET_SHOCK != 1 && TARGET_SHOCK != 2
@#error "TARGET_SHOCK must be 0, 1 or 2"
@#endif
@#if RULE_GROWTH != 0 && RULE_GROWTH != 1 && RULE_GROWTH != 2 && RULE_GROWTH != 3
@#error "RULE_GROWTH must be 0, 1, 2 or 3"
@#endif
@#if GROUP_MOMENTS != 0 && GROUP_MOMENTS != 1
@#error "GROUP_MOMENTS must be 0 or 1"
@#endif

var
    y (display='percent')              // output
    c (display='percent')              // consumption
    hours (display='percent')          // the labour bundle
    w (display='percent')              // real wage
    lambda habit_mu                    // marginal utilities
    pi (display='annualised')          // price inflation
    pi_w (display='annualised')        // wage inflation
    R (display='annualised')           // policy rate
    p_reset p_num p_den p_disp         // price setting
    reset_past num_past den_past       // wage setting, past-inflation rule
    reset_trend num_trend den_trend    // wage setting, target rule
    index_past index_trend index_spread
    y_flex c_flex lambda_flex habit_mu_flex
    dz eps_g target_growth             // exogenous processes
    disp_past disp_trend               // read-outs from here on
    vdisp_past vdisp_trend
    Omega_past Omega_trend Omega_gap (display='points')
    contract_utility utility welfare (display='level');

varexo e_z e_g e_m;
@#if TARGET_SHOCK > 0
varexo e_target;
@#endif
@#if TARGET_SHOCK == 2
var eps_target;
parameters rho_target;
rho_target = 0.9;
@#endif
@#if GROUP_MOMENTS == 1
@#for k in ["past", "trend"]
var wage_mean_@{k} wage_square_@{k} hours_@{k} hours_square_@{k};
@#endfor
@#endif

parameters
    xi beta omega phi theta_w theta_p g_share hours_ss habit_internal
    gamma_h gamma_p alpha_p alpha_w a_pi a_y a_dy rho_R
    rho_z rho_g sigma_z sigma_g sigma_m sigma_target
    A psi;                             // set in steady_state_model

beta = 0.99;
omega = 2;              // inverse Frisch elasticity
phi = 1;                // inverse labour share
theta_w = 10;
theta_p = 10;
g_share = 0.2;
hours_ss = 1/3;
habit_internal = 1;     // 1: internal habit (A.5), 0: external
rho_z = 0;

@#if CALIBRATION == 2000
xi = 0.17;
gamma_h = 0.37;  gamma_p = 0.17;  alpha_p = 0.78;  alpha_w = 0.54;
a_pi = 1.35;  a_y = 0.10;  a_dy = 0.39;  rho_R = 0.78;  rho_g = 0.91;
sigma_z = 0.0031;  sigma_g = 0.0325;  sigma_m = 0.0007;  sigma_target = 0.00049;
@#else
@#if CALIBRATION == 1974
xi = 0.91;
gamma_h = 0.71;  gamma_p = 0.80;  alpha_p = 0.84;  alpha_w = 0.64;
a_pi = 1.11;  a_y = 0.11;  a_dy = 0.50;  rho_R = 0.69;  rho_g = 0.89;
sigma_z = 0.0102;  sigma_g = 0.0473;  sigma_m = 0.0016;  sigma_target = 0.00081;
@#else
@#error "CALIBRATION must be 2000 or 1974"
@#endif
@#endif

model;
// Growth of the aggregate price or wage relative to one that is only indexed.
// For the trend group this is pi_w itself.
# slip_p = pi/(pi(-1)/target_growth)^gamma_p;
# slip_p_next = pi(+1)/(pi/target_growth(+1))^gamma_p;
# slip_past = pi_w*target_growth/pi(-1);
# slip_past_next = pi_w(+1)*target_growth(+1)/pi;
# curv = theta_w*(1+omega);
# markup_w = theta_w/(theta_w-1);
# markup_p = theta_p/(theta_p-1);
@#if RULE_GROWTH == 0
# growth = y/y(-1)*exp(dz);
@#endif
@#if RULE_GROWTH == 1
# growth = y/y(-1);
@#endif
@#if RULE_GROWTH == 2
# growth = (y/y_flex)/(y(-1)/y_flex(-1));
@#endif
@#if RULE_GROWTH == 3
# growth = ((y/y_flex)/(y(-1)/y_flex(-1)))^(1/(1-rho_R));
@#endif

// Consumers (log utility)
[name='marginal utility of consumption net of habit']
habit_mu = 1/(c - gamma_h*c(-1)*exp(-dz));
[name='marginal utility of income']
lambda = habit_mu - habit_internal*beta*gamma_h*habit_mu(+1)*exp(-dz(+1));
[name='bond Euler equation']
lambda = beta*lambda(+1)*exp(-dz(+1))*R/(pi(+1)*target_growth(+1));

// Wage setters: reset_* is the new wage relative to the aggregate wage
[name='reset wage, past']
reset_past^(1+omega*theta_w) = psi*markup_w*num_past/den_past;
[name='wage numerator, past']
num_past = hours^(1+omega) + beta*alpha_w*slip_past_next^curv*num_past(+1);
[name='wage denominator, past']
den_past = lambda*w*hours + beta*alpha_w*slip_past_next^(theta_w-1)*den_past(+1);
[name='reset wage, trend']
reset_trend^(1+omega*theta_w) = psi*markup_w*num_trend/den_trend;
[name='wage numerator, trend']
num_trend = hours^(1+omega) + beta*alpha_w*pi_w(+1)^curv*num_trend(+1);
[name='wage denominator, trend']
den_trend = lambda*w*hours + beta*alpha_w*pi_w(+1)^(theta_w-1)*den_trend(+1);

// index_* is a group's mean of (own wage/aggregate wage)^(1-theta_w). The two average
// to one, so their spread is the only state needed to recover both lags.
[name='wage index, past']
index_past = (1-alpha_w)*reset_past^(1-theta_w)
    + alpha_w*slip_past^(theta_w-1)*(1 + (1-xi)*index_spread(-1));
[name='wage index, trend']
index_trend = (1-alpha_w)*reset_trend^(1-theta_w)
    + alpha_w*pi_w^(theta_w-1)*(1 - xi*index_spread(-1));
[name='wage index spread']
index_spread = index_past - index_trend;
[name='aggregate wage']
1 = xi*index_past + (1-xi)*index_trend;
[name='wage inflation']
pi_w = pi*exp(dz)*w/w(-1);

// Price setters: both sums are in utility units, which removes the trend
[name='reset price']
p_reset^(1+theta_p*(phi-1)) = markup_p*p_num/p_den;
[name='price numerator']
p_num = phi*lambda*w*(y/A)^phi + beta*alpha_p*slip_p_next^(theta_p*phi)*p_num(+1);
[name='price denominator']
p_den = lambda*y + beta*alpha_p*slip_p_next^(theta_p-1)*p_den(+1);
[name='aggregate price']
1 = (1-alpha_p)*p_reset^(1-theta_p) + alpha_p*slip_p^(theta_p-1);
[name='price dispersion']
p_disp = (1-alpha_p)*p_reset^(-theta_p*phi) + alpha_p*slip_p^(theta_p*phi)*p_disp(-1);

// Markets and policy
[name='labour demand']
hours = p_disp*(y/A)^phi;
[name='resource constraint']
c = (1 - g_share*exp(eps_g))*y;
[name='Taylor rule']
beta*R = (beta*R(-1)/target_growth)^rho_R
    *(pi^a_pi*(y/y_flex)^a_y*growth^a_dy)^(1-rho_R)*exp(sigma_m*e_m);

// Flexible prices and wages: the benchmark of the output gap
[name='flexible marginal utility net of habit']
habit_mu_flex = 1/(c_flex - gamma_h*c_flex(-1)*exp(-dz));
[name='flexible marginal utility of income']
lambda_flex = habit_mu_flex - habit_internal*beta*gamma_h*habit_mu_flex(+1)*exp(-dz(+1));
[name='flexible labour market']
lambda_flex*y_flex = markup_p*markup_w*phi*psi*(y_flex/A)^(phi*(1+omega));
[name='flexible resource constraint']
c_flex = (1 - g_share*exp(eps_g))*y_flex;

// Shocks
[name='technology growth']
dz = rho_z*dz(-1) + sigma_z*e_z;
[name='government spending share']
eps_g = rho_g*eps_g(-1) + sigma_g*e_g;
[name='growth of the inflation target']
@#if TARGET_SHOCK == 1
target_growth = exp(sigma_target*e_target);
@#elseif TARGET_SHOCK == 2
target_growth = exp(eps_target - eps_target(-1));
[name='inflation target']
eps_target = rho_target*eps_target(-1) + sigma_target*e_target;
@#else
target_growth = 1;
@#endif

// Read-outs: no equation above uses them.
// disp_* is a group's mean of own hours/hours, vdisp_* its mean of that ratio^(1+omega).
[name='wage dispersion, past']
disp_past = (1-alpha_w)*reset_past^(-theta_w) + alpha_w*slip_past^theta_w*disp_past(-1);
[name='wage dispersion, trend']
disp_trend = (1-alpha_w)*reset_trend^(-theta_w) + alpha_w*pi_w^theta_w*disp_trend(-1);
[name='welfare dispersion, past']
vdisp_past = (1-alpha_w)*reset_past^(-curv) + alpha_w*slip_past^curv*vdisp_past(-1);
[name='welfare dispersion, trend']
vdisp_trend = (1-alpha_w)*reset_trend^(-curv) + alpha_w*pi_w^curv*vdisp_trend(-1);

// Omega_* is the expected labour disutility over the life of a contract signed today.
[name='contract disutility, past']
Omega_past = psi/(1+omega)*(hours*reset_past^(-theta_w))^(1+omega)
    + beta*alpha_w*(slip_past_next*reset_past(+1)/reset_past)^curv*Omega_past(+1);
[name='contract disutility, trend']
Omega_trend = psi/(1+omega)*(hours*reset_trend^(-theta_w))^(1+omega)
    + beta*alpha_w*(pi_w(+1)*reset_trend(+1)/reset_trend)^curv*Omega_trend(+1);
// A negative mean makes workers prefer past-inflation indexation.
[name='disutility gap']
Omega_gap = Omega_past - Omega_trend;
// Less Omega_*, this is a worker's welfare over the contract (section C.3).
[name='contract utility of consumption']
contract_utility = -log(habit_mu) + beta*alpha_w*contract_utility(+1);

// Log technology is left out of utility: it is additive and does not depend on xi.
[name='average period utility']
utility = -log(habit_mu) - psi/(1+omega)*hours^(1+omega)*(xi*vdisp_past + (1-xi)*vdisp_trend);
[name='social welfare']
welfare = utility + beta*welfare(+1);

@#if GROUP_MOMENTS == 1
// Means over a group's members: of the log relative wage and its square (D_k in C.2.3),
// of hours, and of the squared log distance of hours from the steady state.
# drift_past = log(slip_past);
# drift_trend = log(pi_w);
@#for k in ["past", "trend"]
[name='mean log wage, @{k}']
wage_mean_@{k} = (1-alpha_w)*log(reset_@{k}) + alpha_w*(wage_mean_@{k}(-1) - drift_@{k});
[name='mean squared log wage, @{k}']
wage_square_@{k} = (1-alpha_w)*log(reset_@{k})^2
    + alpha_w*(wage_square_@{k}(-1) - 2*drift_@{k}*wage_mean_@{k}(-1) + drift_@{k}^2);
[name='mean hours, @{k}']
hours_@{k} = hours*disp_@{k};
[name='mean squared log hours, @{k}']
hours_square_@{k} = log(hours/hours_ss)^2 - 2*theta_w*log(hours/hours_ss)*wage_mean_@{k}
    + theta_w^2*wage_square_@{k};
@#endfor
@#endif
end;

steady_state_model;
y = 1;
hours = hours_ss;
A = y/hours^(1/phi);
c = (1-g_share)*y;
habit_mu = 1/((1-gamma_h)*c);
lambda = (1 - habit_internal*beta*gamma_h)*habit_mu;
w = (theta_p-1)/theta_p*y/(phi*hours);
psi = (theta_w-1)/theta_w*lambda*w/hours^omega;
pi = 1;  pi_w = 1;  R = 1/beta;
p_reset = 1;  p_disp = 1;
p_num = phi*lambda*w*hours/(1-beta*alpha_p);
p_den = lambda*y/(1-beta*alpha_p);
reset_past = 1;  reset_trend = 1;
num_past = hours^(1+omega)/(1-beta*alpha_w);  num_trend = num_past;
den_past = lambda*w*hours/(1-beta*alpha_w);  den_trend = den_past;
index_past = 1;  index_trend = 1;  index_spread = 0;
y_flex = y;  c_flex = c;  lambda_flex = lambda;  habit_mu_flex = habit_mu;
dz = 0;  eps_g = 0;  target_growth = 1;
disp_past = 1;  disp_trend = 1;  vdisp_past = 1;  vdisp_trend = 1;
Omega_past = psi/(1+omega)*num_past;  Omega_trend = Omega_past;  Omega_gap = 0;
contract_utility = -log(habit_mu)/(1-beta*alpha_w);
utility = -log(habit_mu) - psi/(1+omega)*hours^(1+omega);
welfare = utility/(1-beta);
@#if TARGET_SHOCK == 2
eps_target = 0;
@#endif
@#if GROUP_MOMENTS == 1
@#for k in ["past", "trend"]
wage_mean_@{k} = 0;  wage_square_@{k} = 0;  hours_@{k} = hours;  hours_square_@{k} = 0;
@#endfor
@#endif
end;

shocks;
var e_z; stderr 1;
var e_g; stderr 1;
var e_m; stderr 1;
@#if TARGET_SHOCK > 0
var e_target; stderr 1;
@#endif
end;

steady;
check;
stoch_simul(order=2, irf=0, nograph) y c hours w pi pi_w R Omega_gap welfare;
