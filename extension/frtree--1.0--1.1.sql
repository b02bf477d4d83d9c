\echo Use "ALTER EXTENSION frtree UPDATE TO '1.1'" to load this file. \quit
