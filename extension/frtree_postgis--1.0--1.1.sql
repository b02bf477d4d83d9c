\echo Use "ALTER EXTENSION frtree_postgis UPDATE TO '1.1'" to load this file. \quit
