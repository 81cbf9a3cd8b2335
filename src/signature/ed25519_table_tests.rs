//! The table route against `ed25519-dalek`'s `verify_strict`.

use curve25519_dalek::constants::EIGHT_TORSION;

use super::*;

fn scalar(seed: &str) -> Scalar {
    Scalar::from_bytes_mod_order_wide(&Sha512::digest(seed).into())
}

fn key_of(point: EdwardsPoint) -> VerifyingKey {
    VerifyingKey::from_bytes(point.compress().as_bytes()).unwrap()
}

/// Signs with a chosen encoding of R, which an honest signer cannot do.
fn sign(
    secret: Scalar,
    key: &VerifyingKey,
    r: Scalar,
    big_r: [u8; 32],
    message: &[u8],
) -> [u8; 64] {
    let hash = Sha512::digest([&big_r, key.as_bytes(), message].concat());
    let s = r + Scalar::from_bytes_mod_order_wide(&hash.into()) * secret;
    [big_r, s.to_bytes()].concat().try_into().unwrap()
}

fn agreed(tables: &mut Tables, key: &VerifyingKey, message: &[u8], signature: [u8; 64]) -> bool {
    let signature = Signature::from_bytes(&signature);
    let expected = key.verify_strict(message, &signature).is_ok();
    assert_eq!((0..40).find_map(|_| tables.verify(key, message, &signature)), Some(expected));
    expected
}

#[test]
fn tables_multiply_like_the_curve_library() {
    let point = EdwardsPoint::mul_base(&scalar("point")) + EIGHT_TORSION[1];
    let (mut narrow, mut wide) = (Multiples::<8>::default(), Multiples::<10>::default());
    while narrow.grow(|| point) | wide.grow(|| point) {}
    let edges = [0x00, 0x20, 0x7f, 0x80, 0x81, 0xff].map(|byte| {
        let mut bytes = [byte; 32];
        bytes[31] &= 0x0f;
        Scalar::from_bytes_mod_order(bytes)
    });
    let random = (0..200).map(|n| scalar(&n.to_string()));
    for k in edges.into_iter().chain([Scalar::ONE, -Scalar::ONE]).chain(random) {
        let (mut narrow_terms, mut wide_terms) = (Vec::new(), Vec::new());
        narrow.terms(k.as_bytes(), &mut narrow_terms);
        wide.terms(k.as_bytes(), &mut wide_terms);
        assert_eq!([sum(&narrow_terms), sum(&wide_terms)], [(point * k).compress(); 2]);
    }
}

#[test]
fn both_routes_refuse_every_flipped_bit() {
    let (mut tables, secret, r) = (Tables::default(), scalar("secret"), scalar("r"));
    let key = key_of(EdwardsPoint::mul_base(&secret));
    let signature = sign(secret, &key, r, EdwardsPoint::mul_base(&r).compress().0, b"m");
    assert!(agreed(&mut tables, &key, b"m", signature));
    assert!(!agreed(&mut tables, &key, b"n", signature));
    for bit in 0..512 {
        let mut flipped = signature;
        flipped[bit / 8] ^= 1 << (bit % 8);
        assert!(!agreed(&mut tables, &key, b"m", flipped));
    }
}

#[test]
fn both_routes_agree_on_mixed_order_keys_and_nonces() {
    let (mut tables, secret) = (Tables::default(), scalar("secret"));
    let mut verdicts = [0, 0];
    for key_torsion in EIGHT_TORSION {
        let key = key_of(EdwardsPoint::mul_base(&secret) + key_torsion);
        for (n, nonce_torsion) in EIGHT_TORSION.iter().cycle().take(64).enumerate() {
            let r = scalar(&n.to_string());
            let big_r = (EdwardsPoint::mul_base(&r) + nonce_torsion).compress().0;
            let valid = agreed(&mut tables, &key, b"m", sign(secret, &key, r, big_r, b"m"));
            verdicts[usize::from(valid)] += 1;
        }
    }
    assert!(verdicts[0] > 100 && verdicts[1] > 20, "{verdicts:?}");
}

#[test]
fn both_routes_refuse_small_order_and_non_canonical_signatures() {
    let (mut tables, secret, r) = (Tables::default(), scalar("secret"), scalar("r"));
    let key = key_of(EdwardsPoint::mul_base(&secret));
    let mut identity_plus_p = [0xff; 32];
    (identity_plus_p[0], identity_plus_p[31]) = (0xee, 0x7f);
    for big_r in EIGHT_TORSION.map(|point| point.compress().0).into_iter().chain([identity_plus_p])
    {
        assert!(!agreed(&mut tables, &key, b"m", sign(secret, &key, Scalar::ZERO, big_r, b"m")));
    }

    let mut s_plus_order = sign(secret, &key, r, EdwardsPoint::mul_base(&r).compress().0, b"m");
    let mut carry = 1;
    for (byte, order_less_one) in s_plus_order[32..].iter_mut().zip((-Scalar::ONE).to_bytes()) {
        carry += u16::from(*byte) + u16::from(order_less_one);
        (*byte, carry) = (carry as u8, carry >> 8);
    }
    assert!(!agreed(&mut tables, &key, b"m", s_plus_order));
}

#[test]
fn busy_keys_keep_their_tables_and_idle_ones_lose_them() {
    let mut tables = Tables::default();
    let signature = Signature::from_bytes(&[0xff; 64]);
    let key = |n: usize| key_of(EdwardsPoint::mul_base(&scalar(&n.to_string())));
    let gets_a_table =
        |tables: &mut Tables, n| (0..40).any(|_| tables.verify(&key(n), b"", &signature).is_some());
    assert!((0..MAX_TABLES).all(|n| gets_a_table(&mut tables, n)));
    assert!(!gets_a_table(&mut tables, MAX_TABLES));
    tables.tick += IDLE_BEFORE_REPLACEMENT;
    assert!(gets_a_table(&mut tables, MAX_TABLES));
    assert_eq!(tables.keys.len(), MAX_TABLES);
}
