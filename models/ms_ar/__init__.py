"""The paper's Markov-switching autoregression (Section 5), by Gibbs sampling, by NUTS and by maximum likelihood."""
