// Staggered Nash wage bargaining with sticky prices, in exact recursive form.
// After Carlsson and Westermark (2007), technical appendix to "Monetary Policy and
// Staggered Wage Bargaining when Prices are Sticky". Numbers in () are its equations.
// The calibration is this project's choice: the appendix gives no numbers.
//
// One household works at each firm. A firm that rebargains its wage also resets its price.
// n = W(f)/W is a firm's wage relative to the index W, the power mean of order 1+eps_L.
// A firm that resets its price picks P(f)/P = reset_price * n^(1-gamma).
//
// States that feed back: w, cost_disp, a.
// Read-out states: wage_mom_v, disutility_disp (welfare); wage_mom_l, hours_disp (hours);
// wage_mom_1 (mean wage). No equation above the read-out block uses them.

// "rule": the Taylor rule. "discretion": minimise the quadratic loss, without commitment.
@#ifndef POLICY
@#define POLICY = "rule"
@#endif
@#if POLICY != "rule" && POLICY != "discretion"
@#error "POLICY must be rule or discretion"
@#endif

// The weights of the quadratic loss that policy is designed with: "corrected" or "printed".
@#ifndef LOSS
@#define LOSS = "corrected"
@#endif
@#if LOSS != "corrected" && (LOSS != "printed" || POLICY == "rule")
@#error "LOSS must be corrected, or printed with a POLICY that uses the quadratic loss"
@#endif

// What makes the steady state efficient. 0: the outside option (181).
// 1: the subsidy on labour income (45)-(47), with the outside option (43).
@#ifndef LABOUR_TAX
@#define LABOUR_TAX = 0
@#endif
@#if LABOUR_TAX != 0 && LABOUR_TAX != 1
@#error "LABOUR_TAX must be 0 or 1"
@#endif

var
    a                                 // log technology
    y (display='percent')             // output = consumption
    w (display='percent')             // real wage index
    infl (display='annualised')       // gross price inflation over pi_bar
    wage_infl (display='annualised')  // gross inflation of the wage index over pi_bar
    R (display='annualised')          // gross nominal interest rate
    mc                                // real marginal cost of a firm with n = 1
    l_ref                             // hours of a firm with n = 1 and P(f) = P
    reset_price                       // relative reset price of a firm with n = 1
    reset_wage                        // n of a new contract
    spell_cost                        // present values while the price stays fixed
    spell_revenue
    spell_effort
    contract_cost                     // present values while the wage stays fixed
    contract_effort
    contract_base                     // present value of u(C) less the outside option
    cost_disp                         // mean of (P(f)/P)^(-sigma) * n^(1-gamma), at least 1
    y_flex l_flex w_flex
    output_gap (display='points') wage_gap
    wage_mom_v disutility_disp welfare welfare_flex welfare_gap (display='level')
    wage_mom_l hours_disp hours (display='percent')
    wage_mom_1 w_mean;

varexo e_a;

parameters beta rho_c phi chi gamma K sigma alpha alpha_w bargain index_outside
           pi_bar phi_pi phi_x rho_a sigma_a;

beta    = 0.99;     // discount factor
rho_c   = 5/3;      // curvature of u(C) = C^(1-rho_c)/(1-rho_c); not 1
phi     = 81/140;   // curvature of v(L) = chi*L^(1+phi)/(1+phi); the appendix's -rho_L
chi     = 0.7;      // with K = 1, chi = 1-gamma puts output and hours at 1
gamma   = 0.3;      // capital share
K       = 1;        // fixed aggregate capital
sigma   = 4;        // elasticity of substitution between goods
alpha_w = 0.75;     // probability that a wage stays
alpha   = 8/9;      // probability that a price stays, given that the wage stays
bargain = 0.5;      // household bargaining power, strictly between 0 and 1
index_outside = 1;  // 1: outside option keeps flexible prices efficient (62); 0: constant (66)
pi_bar  = 1.005;    // steady-state inflation, to which prices and wages are indexed
phi_pi  = 1.5;
phi_x   = 0.125;
rho_a   = 0.95;
sigma_a = 0.007;

@#if LABOUR_TAX == 1
parameters income_loss job_surplus tau_w;
income_loss = 0.6;  // share of the wage that is lost without a job: b in (43)
// u - v less the outside option, over u'(C) Y. A bargain needs it to be positive.
job_surplus = (1 - (1 - income_loss*(1-gamma))^(1-rho_c))/(1-rho_c) - (1-gamma)/(1+phi);
tau_w = ((sigma-1)*(1-bargain)/bargain*job_surplus - 1)/((1-sigma)*(1-gamma));  // (46)
@#endif

// The quadratic loss (249)-(251), in quarters of steady-state consumption.
parameters slope_p slope_w printed_x printed_pi printed_w printed_pi_w
           corrected_x corrected_pi corrected_w corrected_pi_w;
slope_p = (1-alpha_w*alpha)*(1-alpha_w*alpha*beta)/(alpha_w*alpha);     // Pi (119)
slope_w = (1-alpha_w)*(1-alpha_w*beta)/alpha_w;                         // Pi_1 (189)
printed_x    = (rho_c + (phi+gamma)/(1-gamma))/2;
printed_pi   = sigma*(1 + gamma*(2-sigma))/(2*slope_p);
printed_w    = (1-gamma)/2*(gamma*(gamma + sigma*(1-gamma)) + sigma*(1-gamma)*(1 + gamma*(1-sigma)))
               /slope_w - (1-gamma)^2*printed_pi;
printed_pi_w = 0;
corrected_x    = printed_x;
corrected_pi   = sigma*(1 + phi*sigma*(1-gamma))/(2*slope_p);
corrected_w    = (1-gamma)/2*((gamma + sigma*(1-gamma))*(1 + phi*(gamma + sigma*(1-gamma)))/slope_w
                              - sigma*(1-gamma)*(1 + phi*(sigma*(1-gamma) + 2*gamma))/slope_p);
corrected_pi_w = (1-gamma)*phi*sigma*gamma/slope_p;

model;
    # alpha_p = alpha_w*alpha;                  // probability that a price stays
    # eps_L = -(gamma + sigma*(1-gamma));       // wage elasticity of hours (14)
    # eps_I = 1 + eps_L;                        // ... of wage income, costs and profits
    # eps_V = eps_L*(1+phi);                    // ... of the disutility of work
@#if LABOUR_TAX == 1
    # share = job_surplus;
    # take_home = 1 + tau_w;
@#else
    # share = bargain/((1-bargain)*(sigma-1));
    # take_home = 1;
@#endif
    # l_bar = ((1-gamma)*K^(gamma*(1-rho_c))/chi)^(1/(phi+gamma+rho_c*(1-gamma)));
    # y_bar = K^gamma*l_bar^(1-gamma);
    # u_flex = y_flex^(1-rho_c)/(1-rho_c) - chi*l_flex^(1+phi)/(1+phi);
    # u_bar = y_bar^(1-rho_c)/(1-rho_c) - chi*l_bar^(1+phi)/(1+phi);
    # outside = index_outside*(u_flex - share*y_flex^(1-rho_c))
              + (1-index_outside)*(u_bar - share*y_bar^(1-rho_c));      // (181)

    [name='technology']
    a = rho_a*a(-1) + sigma_a*e_a;

    [name='Euler equation']
    1 = beta*R*(y(+1)/y)^(-rho_c)/(pi_bar*infl(+1));

@#if POLICY == "rule"
    [name='Taylor rule']
    R = pi_bar/beta*infl^phi_pi*(y/y_flex)^phi_x;
@#endif

    [name='production with capital market clearing']
    y = exp(a)*(K/cost_disp)^gamma*l_ref^(1-gamma);

    [name='marginal cost']
    mc = w*l_ref/((1-gamma)*y);

    // Price setting (10); the sales subsidy (38) cancels the markup.
    [name='cost over a price spell']
    spell_cost = y^(1-rho_c)*mc
        + beta*alpha_p*infl(+1)^sigma*wage_infl(+1)^(gamma-1)*spell_cost(+1);

    [name='revenue over a price spell']
    spell_revenue = y^(1-rho_c) + beta*alpha_p*infl(+1)^(sigma-1)*spell_revenue(+1);

    [name='reset price']
    reset_price = spell_cost/spell_revenue;

    // Bargaining (27)-(36). A contract is a chain of price spells.
    [name='effort over a price spell']
    spell_effort = chi*l_ref^(1+phi)
        + beta*alpha_p*(infl(+1)^sigma*wage_infl(+1)^gamma)^(1+phi)*spell_effort(+1);

    [name='cost over a wage contract']
    contract_cost = reset_price^(-sigma)*spell_cost
        + beta*alpha_w*wage_infl(+1)^(-eps_I)
          *(contract_cost(+1) - alpha*reset_price(+1)^(-sigma)*spell_cost(+1));

    [name='effort over a wage contract']
    contract_effort = reset_price^(-sigma*(1+phi))*spell_effort
        + beta*alpha_w*wage_infl(+1)^(-eps_V)
          *(contract_effort(+1) - alpha*reset_price(+1)^(-sigma*(1+phi))*spell_effort(+1));

    [name='consumption utility over a wage contract']
    contract_base = y^(1-rho_c)/(1-rho_c) - outside + beta*alpha_w*contract_base(+1);

    // (32) times the wage. The firm's payoff has constant elasticity eps_I, so its level drops out.
    [name='Nash bargain']
    bargain*(take_home*eps_I*(1-gamma)*reset_wage^eps_I*contract_cost
             - eps_L*reset_wage^eps_V*contract_effort)
        + (1-bargain)*eps_I*(contract_base - reset_wage^eps_V*contract_effort/(1+phi)) = 0;

    // Aggregation
    [name='wage index']
    1 = alpha_w*wage_infl^(-eps_I) + (1-alpha_w)*reset_wage^eps_I;

    [name='price index']
    1 = alpha_p*infl^(sigma-1) + reset_price^(1-sigma)*(1 - alpha_p*wage_infl^(-eps_I));

    [name='real wage']
    w = w(-1)*wage_infl/infl;

    [name='cost dispersion']
    cost_disp = alpha_p*infl^sigma*wage_infl^(gamma-1)*cost_disp(-1)
        + reset_price^(-sigma)*(1 - alpha_p*wage_infl^(-eps_I));

    // Efficient flexible-price allocation (58), (62)
    [name='flexible hours']
    l_flex = l_bar*exp(a*(1-rho_c)/(phi+gamma+rho_c*(1-gamma)));

    [name='flexible output']
    y_flex = exp(a)*K^gamma*l_flex^(1-gamma);

    [name='flexible real wage']
    w_flex = (1-gamma)*y_flex/l_flex;

    // Read-outs
    [name='output gap']
    output_gap = log(y/y_flex);

    [name='real wage gap']
    wage_gap = log(w/w_flex);

    [name='mean of n^eps_V']
    wage_mom_v = alpha_w*wage_infl^(-eps_V)*wage_mom_v(-1) + (1-alpha_w)*reset_wage^eps_V;

    [name='disutility dispersion']
    disutility_disp = alpha_p*(infl^sigma*wage_infl^gamma)^(1+phi)*disutility_disp(-1)
        + reset_price^(-sigma*(1+phi))*(wage_mom_v - alpha_p*wage_infl^(-eps_V)*wage_mom_v(-1));

    [name='welfare']
    welfare = y^(1-rho_c)/(1-rho_c) - chi*l_ref^(1+phi)*disutility_disp/(1+phi) + beta*welfare(+1);

    [name='flexible welfare']
    welfare_flex = u_flex + beta*welfare_flex(+1);

    [name='welfare gap']
    welfare_gap = welfare - welfare_flex;

    [name='mean of n^eps_L']
    wage_mom_l = alpha_w*wage_infl^(-eps_L)*wage_mom_l(-1) + (1-alpha_w)*reset_wage^eps_L;

    [name='hours dispersion']
    hours_disp = alpha_p*infl^sigma*wage_infl^gamma*hours_disp(-1)
        + reset_price^(-sigma)*(wage_mom_l - alpha_p*wage_infl^(-eps_L)*wage_mom_l(-1));

    [name='total hours']
    hours = l_ref*hours_disp;

    [name='mean of n']
    wage_mom_1 = alpha_w*wage_mom_1(-1)/wage_infl + (1-alpha_w)*reset_wage;

    [name='mean real wage']
    w_mean = w*wage_mom_1;
end;

steady_state_model;
    a = 0;
    l_flex = ((1-gamma)*K^(gamma*(1-rho_c))/chi)^(1/(phi+gamma+rho_c*(1-gamma)));
    y_flex = K^gamma*l_flex^(1-gamma);
    w_flex = (1-gamma)*y_flex/l_flex;
    y = y_flex;
    w = w_flex;
    w_mean = w;
    l_ref = l_flex;
    hours = l_flex;
    infl = 1;
    wage_infl = 1;
    R = pi_bar/beta;
    mc = 1;
    reset_price = 1;
    reset_wage = 1;
    spell_cost = y^(1-rho_c)/(1-beta*alpha_w*alpha);
    spell_revenue = spell_cost;
    spell_effort = (1-gamma)*spell_cost;
    contract_cost = y^(1-rho_c)/(1-beta*alpha_w);
    contract_effort = (1-gamma)*contract_cost;
@#if LABOUR_TAX == 1
    contract_base = contract_effort/(1+phi) + job_surplus*contract_cost;
@#else
    contract_base = contract_effort/(1+phi) + bargain/((1-bargain)*(sigma-1))*contract_cost;
@#endif
    cost_disp = 1;
    output_gap = 0;
    wage_gap = 0;
    wage_mom_v = 1;
    disutility_disp = 1;
    wage_mom_l = 1;
    hours_disp = 1;
    wage_mom_1 = 1;
    welfare = (y^(1-rho_c)/(1-rho_c) - chi*hours^(1+phi)/(1+phi))/(1-beta);
    welfare_flex = welfare;
    welfare_gap = 0;
end;

shocks;
    var e_a; stderr 1;
end;

@#if POLICY == "discretion"
planner_objective @{LOSS}_x*output_gap^2 + @{LOSS}_pi*(infl - 1)^2
    + @{LOSS}_w*(wage_infl - 1)^2 + @{LOSS}_pi_w*(infl - 1)*(wage_infl - 1);
@#endif

@#if POLICY == "discretion"
discretionary_policy(planner_discount=beta, instruments=(R), order=1, irf=0, nograph);
@#else
steady;
check;
stoch_simul(order=2, irf=0, nograph);
@#endif
