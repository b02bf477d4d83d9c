-- The cube scenarios and their values.
CREATE EXTENSION frtree_cube CASCADE;

INSERT INTO scenario VALUES ('cube', 'k cube, a int4', '(k, a)', false);

-- Points and boxes of no to five dimensions. The further ones are often zero,
-- which is what the operators take an absent one for.
CREATE FUNCTION random_cube(c float8[]) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    dimensions int := one_of(0, 1, 2, 2, 2, 3, 3, 3, 3, 3, 4, 4, 5, 5);
    low float8[] := c[1:2] || ARRAY[one_of(0::float8, c[2]), one_of(0, 0, -1, 1), one_of(0, 0, 1)]::float8[];
    high float8[] := c[3:4] || ARRAY[one_of(0::float8, c[4]), one_of(0, 0, 2), one_of(0, 0, 3)]::float8[];
BEGIN
    RETURN CASE WHEN random() < 0.4 THEN cube(low[:dimensions]) ELSE cube(low[:dimensions], high[:dimensions]) END;
END $$;
