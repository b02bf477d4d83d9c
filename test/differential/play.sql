-- Plays one scenario. VACUUM cannot run inside a function, so the workload is
-- a list of statements that psql sends one by one.
SELECT setseed(hashtext(:'scenario' || :'seed') / 2147483648.0);
SET differential.scenario = :'scenario';
TRUNCATE outcome;
SELECT workload(s, :rounds) FROM scenario s WHERE name = :'scenario' \gexec
SELECT verdict();
