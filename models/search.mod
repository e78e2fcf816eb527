// Search-and-matching unemployment with Calvo prices, quarterly.
// Nonlinear form of the model in the appendix to Ravenna and Walsh (2011).
// Numbers in brackets refer to that appendix.
// The calibration is this project's choice: the appendix gives no numbers.
// States: N(-1), Disp(-1), N_eff(-1), z, b_shock.

// 1: the gross policy rate cannot fall below r_floor. 0: it has no bound.
@#ifndef ZLB
@#define ZLB = 0
@#endif
@#if ZLB != 0 && ZLB != 1
@#error "ZLB must be 0 or 1"
@#endif

// "rule": the Taylor rule. "discretion", "commitment": minimise the quadratic loss.
// "ramsey": maximise utility itself, under commitment.
// "price_stability": no inflation, which gives the flexible-price economy (29).
@#ifndef POLICY
@#define POLICY = "rule"
@#endif
@#if POLICY != "rule" && POLICY != "discretion" && POLICY != "commitment" && POLICY != "ramsey" && POLICY != "price_stability"
@#error "POLICY must be rule, discretion, commitment, ramsey or price_stability"
@#endif
@#if ZLB == 1 && POLICY != "rule"
@#error "ZLB = 1 needs the Taylor rule as POLICY"
@#endif

// The weights of the quadratic loss that policy is designed with: "corrected" or "printed".
@#ifndef LOSS
@#define LOSS = "corrected"
@#endif
@#if LOSS != "corrected" && (LOSS != "printed" || (POLICY != "discretion" && POLICY != "commitment"))
@#error "LOSS must be corrected, or printed with a POLICY that uses the quadratic loss"
@#endif

// 1: vacancies use retail goods, so price dispersion makes them dearer, as in (8).
// 0: they are exempt from it, as in section 5.1.1.
@#ifndef RETAIL_VACANCIES
@#define RETAIL_VACANCIES = 1
@#endif
@#if RETAIL_VACANCIES != 0 && RETAIL_VACANCIES != 1
@#error "RETAIL_VACANCIES must be 0 or 1"
@#endif

// 1: add unemployment and its gaps to the variables.
@#ifndef UNEMPLOYMENT
@#define UNEMPLOYMENT = 0
@#endif
@#if UNEMPLOYMENT != 0 && UNEMPLOYMENT != 1
@#error "UNEMPLOYMENT must be 0 or 1"
@#endif

var
  C (display='percent')                 // consumption, market goods plus home production
  Y                                     // retail output
  N (display='percent')                 // employment
  U                                     // job seekers at the start of the quarter
  V                                     // vacancies
  theta (display='percent')             // tightness, V/U
  q                                     // vacancy-filling rate
  p                                     // job-finding rate
  W (display='percent')                 // real wage
  b                                     // workers' share of the match surplus
  mc                                    // real wholesale price, the inverse of the retail markup
  Pi (display='annualised')             // gross inflation
  p_reset                               // reset price relative to the price level
  calvo_cost                            // discounted costs of a price setter
  calvo_rev                             // discounted revenues of a price setter
  Disp                                  // price dispersion
  R (display='annualised')              // gross nominal interest rate
  R_real                                // gross risk-free real rate
  welfare (display='level')             // lifetime utility
  C_eff N_eff theta_eff R_eff welfare_eff  // the planner's economy
  c_gap n_gap theta_gap                 // log distances from it
  z                                     // log productivity
  b_shock                               // log deviation of the workers' share
@#if UNEMPLOYMENT == 1
  jobless (display='points')            // share of workers without a job after hiring
  jobless_gap (display='points')        // its distance from the planner's
  u_gap u_gap_next                      // log gap in job seekers, this quarter and the next
@#endif
;

varexo e_z e_b;

parameters
  beta sigma epsilon omega rho alpha N_ss q_ss replacement
  phi_pi phi_theta rho_z rho_b sd_z sd_b
  b_ss p_ss J_ss home kappa match_eff
;

beta        = 0.99;    // discount factor
sigma       = 2;       // relative risk aversion
epsilon     = 6;       // elasticity of substitution between retail goods
omega       = 0.75;    // probability that a price stays fixed
rho         = 0.1;     // separation rate
alpha       = 0.5;     // elasticity of matches to vacancies
N_ss        = 0.9416;  // target: employment
q_ss        = 0.7;     // target: vacancy-filling rate
replacement = 0.54;    // target: home production over the wage
phi_pi      = 6;       // policy response to inflation; 1.02 to 4.37 is indeterminate
phi_theta   = 0;       // policy response to the tightness gap
rho_z       = 0.8;
rho_b       = 0.8;
sd_z        = 0.0032;
sd_b        = 0.0387;

// Implied by the targets: evaluate again after changing a value above.
b_ss      = 1 - alpha;                          // Hosios condition
p_ss      = rho*N_ss/(1 - (1-rho)*N_ss);
J_ss      = (1 - replacement)                   // value of a filled job, kappa/q
            /((1 - beta*(1-rho)*(1 - b_ss*p_ss))/(1 - b_ss) - replacement*(1 - beta*(1-rho)));
home      = replacement*(1 - (1 - beta*(1-rho))*J_ss);   // output of a non-worker
kappa     = J_ss*q_ss;                          // cost of a vacancy, in retail goods
match_eff = p_ss^(1-alpha)*q_ss^alpha;          // matching efficiency

// The quadratic loss of section 5.4, in quarters of steady-state consumption.
parameters C_ss printed_pi printed_theta printed_c corrected_pi corrected_theta corrected_c;
C_ss            = N_ss - kappa*rho*N_ss/q_ss + home*(1 - N_ss);
printed_pi      = epsilon*omega/(2*(1-omega)*(1-omega*beta));
printed_theta   = (1-alpha)/2*kappa*rho*N_ss/(q_ss*C_ss);
printed_c       = sigma/2;
@#if RETAIL_VACANCIES == 1
corrected_pi    = printed_pi*N_ss/C_ss;
@#else
corrected_pi    = printed_pi*(1 - home*(1 - N_ss)/C_ss);
@#endif
corrected_theta = printed_theta;
corrected_c     = printed_c;

@#if ZLB == 1
parameters r_floor;
r_floor = 1;
@#endif

model;
  // Labour market
  [name='job seekers']
  U = 1 - (1-rho)*N(-1);
  [name='tightness']
  V = theta*U;
  [name='vacancy-filling rate']
  q = match_eff*theta^(alpha-1);
  [name='job-finding rate']
  p = match_eff*theta^alpha;
  [name='employment']
  N = (1-rho)*N(-1) + p*U;
  [name='job creation']        // (9)
  kappa/q = mc*exp(z) - W + (1-rho)*beta*(C(+1)/C)^(-sigma)*kappa/q(+1);
  [name='Nash wage']           // (7): tomorrow's surplus is split at tomorrow's share
  W = home + b/(1-b)*kappa/q
      - (1-rho)*beta*(C(+1)/C)^(-sigma)*(1 - p(+1))*b(+1)/(1 - b(+1))*kappa/q(+1);
  [name='bargaining share']
  b = b_ss*exp(b_shock);

  // Goods market and saving
  [name='production']
@#if RETAIL_VACANCIES == 1
  Y*Disp = exp(z)*N;
@#else
  (Y - kappa*V)*Disp = exp(z)*N - kappa*V;
@#endif
  [name='resources']           // (8)
  C = Y - kappa*V + home*(1 - N);
  [name='Euler equation']
  1 = beta*(C(+1)/C)^(-sigma)*R/Pi(+1);
  [name='real rate']
  1 = beta*(C(+1)/C)^(-sigma)*R_real;

  // Calvo pricing; a sales subsidy cancels the steady-state markup
  [name='Calvo costs']
  calvo_cost = C^(-sigma)*Y*mc + omega*beta*Pi(+1)^epsilon*calvo_cost(+1);
  [name='Calvo revenues']
  calvo_rev = C^(-sigma)*Y + omega*beta*Pi(+1)^(epsilon-1)*calvo_rev(+1);
  [name='reset price']
  p_reset = calvo_cost/calvo_rev;
  [name='price index']
  1 = omega*Pi^(epsilon-1) + (1-omega)*p_reset^(1-epsilon);
  [name='price dispersion']
  Disp = (1-omega)*p_reset^(-epsilon) + omega*Pi^epsilon*Disp(-1);

@#if POLICY == "rule"
  [name='Taylor rule']
@#if ZLB == 1
  R = max(r_floor, Pi^phi_pi*exp(phi_theta*theta_gap)/beta);
@#else
  R = Pi^phi_pi*exp(phi_theta*theta_gap)/beta;
@#endif
@#elseif POLICY == "price_stability"
  [name='price stability']
  Pi = 1;
@#endif
  [name='welfare']
  welfare = C^(1-sigma)/(1-sigma) + beta*welfare(+1);

  // The planner's economy, which carries its own employment stock
  [name='efficient employment']
  N_eff = (1-rho)*N_eff(-1) + match_eff*theta_eff^alpha*(1 - (1-rho)*N_eff(-1));
  [name='efficient resources']
  C_eff = exp(z)*N_eff - kappa*theta_eff*(1 - (1-rho)*N_eff(-1)) + home*(1 - N_eff);
  [name='efficient job creation']   // (1)
  kappa/match_eff*theta_eff^(1-alpha) = alpha*(exp(z) - home)
      + (1-rho)*beta*(C_eff(+1)/C_eff)^(-sigma)
        *kappa*(theta_eff(+1)^(1-alpha)/match_eff - (1-alpha)*theta_eff(+1));
  [name='efficient real rate']
  1 = beta*(C_eff(+1)/C_eff)^(-sigma)*R_eff;
  [name='efficient welfare']
  welfare_eff = C_eff^(1-sigma)/(1-sigma) + beta*welfare_eff(+1);

  [name='consumption gap']
  c_gap = log(C/C_eff);
  [name='employment gap']
  n_gap = log(N/N_eff);
  [name='tightness gap']
  theta_gap = log(theta/theta_eff);
@#if UNEMPLOYMENT == 1
  [name='unemployment']
  jobless = 1 - N;
  [name='unemployment gap']
  jobless_gap = N_eff - N;
  [name='gap in job seekers']
  u_gap = log(U/(1 - (1-rho)*N_eff(-1)));
  [name='gap in job seekers next quarter']
  u_gap_next = log((1 - (1-rho)*N)/(1 - (1-rho)*N_eff));
@#endif

  [name='productivity']
  z = rho_z*z(-1) + e_z;
  [name='bargaining shock']
  b_shock = rho_b*b_shock(-1) + e_b;
end;

steady_state_model;
  z = 0;
  b_shock = 0;
  b = b_ss;
  N = N_ss;
  U = 1 - (1-rho)*N;
  q = q_ss;
  p = p_ss;
  theta = p/q;
  V = theta*U;
  mc = 1;
  W = 1 - (1 - beta*(1-rho))*kappa/q;
  Y = N;
  C = Y - kappa*V + home*(1 - N);
  Pi = 1;
  p_reset = 1;
  Disp = 1;
  calvo_rev = C^(-sigma)*Y/(1 - omega*beta);
  calvo_cost = calvo_rev;
  R = 1/beta;
  R_real = 1/beta;
  welfare = C^(1-sigma)/(1-sigma)/(1 - beta);
  C_eff = C;
  N_eff = N;
  theta_eff = theta;
  R_eff = 1/beta;
  welfare_eff = welfare;
  c_gap = 0;
  n_gap = 0;
  theta_gap = 0;
@#if UNEMPLOYMENT == 1
  jobless = 1 - N;
  jobless_gap = 0;
  u_gap = 0;
  u_gap_next = 0;
@#endif
end;

shocks;
  var e_z; stderr sd_z;
  var e_b; stderr sd_b;
end;

@#if POLICY == "ramsey"
planner_objective C^(1-sigma)/(1-sigma);
@#elseif POLICY == "commitment" || POLICY == "discretion"
planner_objective @{LOSS}_pi*(Pi - 1)^2 + @{LOSS}_theta*theta_gap^2 + @{LOSS}_c*c_gap^2;
@#endif

@#if POLICY == "ramsey" || POLICY == "commitment"
initval; R = 1/beta; end;
ramsey_model(planner_discount=beta, instruments=(R));
@#endif

@#if POLICY == "discretion"
discretionary_policy(planner_discount=beta, instruments=(R), order=1, irf=0, nograph);
@#else
steady;
check;
stoch_simul(order=2, irf=0, nograph);
@#endif
